"""Faults that strike a worker as it starts a board. Pass one to `run_batch` as the stepper."""

import os
import time

from solver.errors import InputError

ALGORITHM = "dcfr+"


def die_once(board, marker, spot):
    if spot.board == board and not marker.exists():
        marker.touch()
        os._exit(1)
    return ALGORITHM


def hang(board, marker, spot):
    if spot.board == board:
        marker.write_text(str(os.getpid()))
        time.sleep(120)
    return ALGORITHM


def refuse(board, words, spot):
    if spot.board == board:
        raise InputError(words)
    return ALGORITHM


def swap_model(model, other, spot):
    if spot.board != "2c2d2h3c3d":  # the board on which a batch tries its options
        model.write_bytes(other)
    return "meta"
