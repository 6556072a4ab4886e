import json

import pytest

from emporion.store.spool import Spool


@pytest.mark.parametrize("runs", [[], [[]], [[1], [], ["a,]", [2, 3]], [[]], [4]]])
def test_it_encodes_and_counts_as_one_list_however_it_was_divided(runs):
    spool, whole = Spool(), [item for run in runs for item in run]
    for run in runs:
        spool.encode_pending()
        spool.pending += run

    assert len(spool) == len(whole)
    assert spool.count(int) == sum(type(each) is int for each in whole)
    assert spool.json() == json.dumps(whole, separators=(",", ":")).encode()
