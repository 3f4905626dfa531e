"""What a result says, in the same words for the terminal, the page, the charts and the sheets."""


def percent(gap: float | None) -> str:
    """A gap. Only a closed one reads as zero."""
    if gap is None:
        return "-"
    if gap == 0:
        return "0%"
    return "<0.01%" if 0 < gap < 0.0001 else f"{gap:.2%}"
