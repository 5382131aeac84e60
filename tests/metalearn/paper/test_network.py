import pytest
import torch

from metalearn.paper.games.interface import Encoding
from metalearn.paper.lstm import advance
from tests.metalearn.paper.helpers import random_model, thinned


@pytest.mark.parametrize(("dtype", "error"), [(torch.float32, 5e-4), (torch.float64, 1e-12)])
def test_the_cell_matches_torchs(dtype, error):
    torch.manual_seed(0)
    reference = torch.nn.LSTMCell(20, 5, bias=False, dtype=dtype).requires_grad_(False)
    reference.weight_ih.copy_(torch.eye(20))
    gates = (4 * torch.randn(20, 37, dtype=dtype)).requires_grad_()
    cell = torch.randn(5, 37, dtype=dtype, requires_grad=True)
    incoming = tuple(torch.rand(2, 5, 37, dtype=dtype))
    ours = tuple(advance(gates, cell))
    theirs = tuple(part.T for part in reference(gates.T, (0 * cell.T, cell.T)))
    torch.testing.assert_close(ours, theirs, rtol=0, atol=error)
    gradients = [torch.autograd.grad(out, (gates, cell), incoming) for out in (ours, theirs)]
    torch.testing.assert_close(*gradients, rtol=0, atol=error)


def logits(model, games, inputs, present=None):
    present = games.weight > 0 if present is None else present
    state = model.network.start(Encoding(*games.encode(model.config.encoding)), present)
    return model.network(inputs, state, None)[0]


@pytest.mark.parametrize("settings", [{}, {"layer_norm": True}, {"encoding": "paper"}])
@pytest.mark.parametrize("pooling", [True, False])
def test_only_pooling_lets_infostates_of_a_game_communicate(pooling, settings):
    model, games = random_model(pooling=pooling, **settings), thinned()
    inputs = torch.zeros(16, *games.weight.shape, dtype=torch.float64)
    before = logits(model, games, inputs)
    inputs[:, 0, 0, 0] = 50
    model.network.first.weight.data[:, :16] = 0
    model.network.first.weight.data[::6, :16] = 1  # this infostate takes channel 0's maximum
    moved = (logits(model, games, inputs) - before).abs().amax(0) > 1e-12
    assert moved[0].sum() == (moved[0].numel() if pooling else 1)
    assert not moved[1].any()


def test_padding_is_left_out_of_the_pool():
    model, games = random_model(), thinned()
    present = games.weight > 0
    present[..., -1] = False
    inputs = torch.zeros(16, *games.weight.shape, dtype=torch.float64)
    before = logits(model, games, inputs, present)
    inputs[..., -1] = 5
    assert torch.equal(logits(model, games, inputs, present)[..., :-1], before[..., :-1])


def test_a_second_derivative_of_the_fused_step_is_refused():
    gates = torch.randn(8, 3, requires_grad=True)
    loss = advance(gates, torch.randn(2, 3)).hidden.sum() + gates.square().sum()
    with pytest.raises(RuntimeError, match="no second derivative"):
        torch.autograd.grad(loss, gates, create_graph=True)
