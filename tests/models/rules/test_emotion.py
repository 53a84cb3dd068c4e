from itertools import pairwise

import numpy as np
import pytest

from agogic.models.table import models, parameters
from tests.listening.music import style_of


def steered(activity, valence):
    use = style_of({"emotion/activity": activity, "emotion/valence": valence}).everyone.use_of("emotion")
    return models()["emotion"].steer(use.undated)


def test_the_centre_of_the_pad_is_neutral():
    assert set(steered(0, 0)) <= set(parameters())
    assert not any(steered(0, 0).values())


@pytest.mark.parametrize("fixed", [-1, -0.3, 0, 1])
def test_the_pad_has_no_steps(fixed):
    reach = np.ptp([list(steered(a, v).values()) for a in (-1, 0, 1) for v in (-1, 0, 1)], axis=0)
    way = np.linspace(-1, 1, 41)
    for path in ([(fixed, x) for x in way], [(x, fixed) for x in way]):
        for here, there in pairwise(np.array(list(steered(*point).values())) for point in path):
            assert (abs(there - here) <= 0.051 * reach).all()


def test_the_pad_adds_to_a_presets_own_weights():
    style = style_of({"emotion/activity": 1, "emotion/valence": 1, "punctuation/k": 0.5})
    assert style.everyone.use_of("punctuation").undated.k == 0.5 + steered(1, 1)["punctuation/k"] > 1
