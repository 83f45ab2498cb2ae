"""Open a report that was stored in format 2, whose keys were the fields of one class."""

from typing import Any

from .._saved import Recipe, upgrades


@upgrades("report", 2)
def _as_sections(old: Recipe) -> Recipe:
    checks = {} if old["_checks"] is None else {"": old["_checks"]}
    sections: dict[str, Any] = {
        "best fit": {"bounds": old["_bounded"]},
        "checks": {"goodness": old["_gof"], "regressions": checks},
        "assumptions": {"figures": old["_alone"]},
    }
    if old["causes"] is not None:
        gains = {
            label: {key: row[key] for key in ("share", "safe_life_without")}
            for label, row in old["_by_cause"].items()
        }
        sections["causes"] = {"gains": gains}
    elif old["_batches"] is not None:
        sections["batches"] = {}
    else:
        sections["staircase" if old.get("_of_strength") else "families"] = {}
    for name, key in ("forecast", "_forecast"), ("safe strength", "_limit"):
        if old.get(key) is not None:
            sections[name] = old[key]
    kept = "ranking", "safe_life", "notes", "reliability", "confidence"
    cuts = [note.facts["life"] for note in old["notes"] if note.code == "stops_at_test"]
    return {key: old[key] for key in kept} | {
        "by_model": cuts[0] if cuts else old["safe_life"],
        "limited_by": "oldest_age" if cuts else "",
        "source": old["_source"],
        "model": old["causes"] or old["_batches"],
        "use": old["_use"],
        "staircase": old.get("_of_strength", False),
        "sections": sections,
    }
