"""The lab that encloses the error."""

import pytest

import treerb_lite as rb
from treerb_lite.chapters.c05_estimator.labs import enclosure_lab


def test_the_lab_refuses_an_empty_space():
    rom = rb.pod_greedy(rb.convection_diffusion(1, dofs=19, steps=4), 0, 2, train=3)
    with pytest.raises(ValueError, match="dimension of rom"):
        enclosure_lab(rom.truncate(0))
