"""What every trainer shares: its request, the loop over epochs, and data made in shards."""
