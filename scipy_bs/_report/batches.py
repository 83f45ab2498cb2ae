"""The scatter between batches and within them, as a report tells it."""

from typing import Any

from .._notes.note import Note
from .._notes.text import figure
from .._results.batches import Batches
from .._results.tables import Listing

# With fewer batches, their scatter is so uncertain that it sets the bound, however small.
_ENOUGH = 5


def batch_record(batches: Batches) -> dict[str, Any]:
    best = batches.models[0]
    each = {
        name: {
            "units": float(rows.counts.sum()),
            "failed": (failed := float(rows.counts[rows.failed].sum())),
            "median": float(median) if failed else None,
        }
        for (name, rows), median in zip(
            batches.parts.items(), best.medians, strict=True
        )
    }
    plausible = [fit.name for fit in batches.ranking.plausible]
    return {
        "between": best.between,
        "within": best.within,
        "plausible": plausible,
        "each": each,
    }


def batch_listing(batches: Batches) -> Listing:
    record = batch_record(batches)
    cells = [["batch", "units", "failed", "median life"]]
    cells += [
        [
            name,
            f"{own['units']:.10g}",
            f"{own['failed']:.10g}",
            figure(own["median"]) if own["failed"] else "unknown",
        ]
        for name, own in record["each"].items()
    ]
    scatter = (
        f"The standard deviation of log life is {record['between']:.2g} between batches, "
        f"and {record['within']:.2g} within them."
    )
    return Listing("Batches", cells, [scatter])


def advice(batches: Batches) -> list[Note]:
    """Say if more batches would help more than more units."""
    best, count = batches.models[0], len(batches.parts)
    if best.between > best.error_of_a_batch:
        why = "the batches differ by more than the error of each one's median"
    elif count < _ENOUGH:
        why = "so few leave the scatter between batches uncertain"
    else:
        return []
    return [Note("more_batches", count=count, why=why)]
