"""Two savings of time in the hundreds of small runs that the tests make. Neither changes a table."""

import hashlib
import os
import pickle
from pathlib import Path

import pandas as pd

from loadbook.common.files import replacing
from loadbook.expectations.runner import Failure, run_rules
from loadbook.steps.check import each
from loadbook.warehouse import schema

VERDICTS = "LOADBOOK_TESTS_VERDICTS"


def remembered_rules(rules, frame, limits):
    """Great Expectations judges each distinct frame once in a test session, in whichever process meets it first."""
    rows = pd.util.hash_pandas_object(frame, index=False).to_numpy().tobytes()
    asked = repr([rules, limits, frame.dtypes.to_dict()]).encode()
    path = Path(os.environ[VERDICTS], hashlib.sha256(asked + rows).hexdigest())
    if not path.exists():
        failed = [(rules.index(failure.rule), failure.rows) for failure in run_rules(rules, frame, limits)]
        with replacing(path) as scratch:
            scratch.write_bytes(pickle.dumps(failed))
    return [Failure(rules[place], rows) for place, rows in pickle.loads(path.read_bytes())]


def save_time(set_attribute=setattr):
    """Writing a thousand column comments takes longer than a small forecast."""
    set_attribute(each, "run_rules", remembered_rules)
    set_attribute(schema, "add_comments", lambda connection: None)
