"""`module:name` on the command line. No file that is opened may name one, so none runs code."""

from __future__ import annotations

import importlib
import os
import re
import sys
from typing import Any

from solver.errors import InputError, quoted, suggest

_REFERENCE = re.compile(r"[^\W\d]\w*(\.[^\W\d]\w*)*:[^\W\d]\w*")


def is_reference(text: str) -> bool:
    return bool(_REFERENCE.fullmatch(text))


def imported(reference: str) -> Any:
    """The module may be in the current folder, as it may for `python -m`."""
    name, _, attribute = reference.partition(":")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
        importlib.invalidate_caches()
    try:
        module = importlib.import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise  # the module was found, and its own traceback says what it lacks
        raise InputError(
            f"there is no module {quoted(name)}; put {name}.py in this folder, or install it"
        ) from None
    if not hasattr(module, attribute):
        public = [each for each in vars(module) if not each.startswith("_")]
        raise InputError(f"{name} has no {quoted(attribute)}; {suggest(attribute, public)}")
    return getattr(module, attribute)


def imported_rule(reference: str) -> Any:
    from solver.engine.algorithms.minimizer import Algorithm

    rule = imported(reference)
    if not isinstance(rule, Algorithm):
        raise InputError(f"{reference} is not a rule; make it with coefficient_rule or update_rule")
    return rule
