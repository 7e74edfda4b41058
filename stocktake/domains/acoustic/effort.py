"""Saying whether more miles or more hauls would make an estimate of fish more precise."""

import polars as pl


def effort_advice(stages: pl.DataFrame, figure: str) -> list[str]:
    """Return the advice from one estimate's rows of results.acoustic_variance, if both stages show an error."""
    shares, cvs = (dict(stages.select("stage", column).rows()) for column in ("share", "cv_if_doubled"))
    if not (shares.get("track") and shares.get("hauls")):
        return []
    more, less = ("miles", "hauls") if shares["track"] >= shares["hauls"] else ("hauls", "miles")
    return [
        f"More {more} would help more than more {less}. The track makes {shares['track']:.0%} of the variance of "
        f"{figure}, and the hauls {shares['hauls']:.0%}. Twice the miles would give a CV of about {cvs['track']:.1%}, "
        f"and twice the hauls {cvs['hauls']:.1%}."
    ]
