"""A scheme's own wording that the release accepted is still accepted."""

import json

from helpers import Plan

import cdc
from released.record import HERE


def test_every_released_key_can_quote_every_released_figure(kind, tmp_path):
    offered = json.loads((HERE / "format-0001" / "wording.json").read_text(encoding="utf-8"))[kind]
    text = " ".join(f"{{{name}}}" for name in offered["figures"])
    plan = Plan(tmp_path, kind, statements={"wording": dict.fromkeys(offered["keys"], text)})
    assert cdc.verify(plan.db).problems == []
