"""Put markup, styles, scripts and data into one HTML file."""

from __future__ import annotations

import base64
import hashlib
import html
import json
import re
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

ASSETS = Path(__file__).parent / "assets"
_SHARED = [ASSETS / name for name in ("common.css", "common.js", "glossary.js", "table.js")]
# The app loads the scripts as modules. A page joins them into one scope, so their names are unique.
_MODULE_SYNTAX = re.compile(r"^(import [^;]*;\n|export )", re.MULTILINE)
_PADDING = re.compile(r"^ */\*(?s:.*?)\*/\n|^ *//.*\n|^ +", re.MULTILINE)  # comments, indentation


def _json(value: object) -> str:
    return json.dumps(value, allow_nan=False, separators=(",", ":"))


def pack(header: dict[str, Any], rows: Sequence[NDArray[np.int64]] = ()) -> str:
    """A block that the page unpacks only when it needs it (`unpack` in common.js).

    Neighbours in a row are alike, so rows are stored as differences with the sign in the lowest
    bit. Their bytes go in planes, the highest first, because the high planes are nearly all zero.
    """
    steps = np.diff(np.concatenate([np.zeros(1, np.int64), *rows]))
    folded = (steps << 1) ^ (steps >> 63)
    width = (int(folded.max(initial=0)).bit_length() + 7) // 8
    planes = [(folded >> 8 * byte).astype(np.uint8).tobytes() for byte in reversed(range(width))]
    head = _json({"header": header, "lengths": [len(row) for row in rows]}).encode()
    return base64.b64encode(zlib.compress(b"".join([head, b"\0", *planes]))).decode()


def _allow(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


def document(title: str, assets: Sequence[Path], data: dict[str, Any]) -> bytes:
    """The page. Its security policy runs these assets and nothing else, and loads nothing."""
    body, style, script = (
        "\n".join(path.read_text("utf-8") for path in (*_SHARED, *assets) if path.suffix == suffix)
        for suffix in (".html", ".css", ".js")
    )
    script = '"use strict";\n' + _MODULE_SYNTAX.sub("", script)
    style, script = (_PADDING.sub("", text) for text in (style, script))
    shell = (ASSETS / "document.html").read_text("utf-8")
    return shell.format(
        title=html.escape(title),
        policy=f"default-src 'none'; style-src {_allow(style)}; script-src {_allow(script)}",
        style=style,
        body=body,
        data=_json(data).replace("<", "\\u003c"),  # or a user's "</script>" would end the element
        script=script,
    ).encode()
