"""The report's colours: those of Okabe and Ito, which the colour-blind can tell apart, and tints of them."""

BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, YELLOW = CATEGORIES = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#f0e442",
)
INK, GREY, RULE = "#1c2730", "#56636e", "#dfe4e8"
PALE_BLUE, PALE_VERMILION, NEAR_WHITE = "#a8d2ec", "#f5b183", "#f2f5f7"

ESTIMATE, BAND, TRUTH = BLUE, PALE_BLUE, VERMILION
# It darkens all the way, so that it also reads in grey.
AMOUNTS = (NEAR_WHITE, SKY, BLUE, INK)
SIGNED = (BLUE, NEAR_WHITE, VERMILION)
POOR_TO_GOOD = (PALE_VERMILION, PALE_BLUE)
LAND, COAST = "#e9e4d8", "#b3ab98"


def blend(colours: tuple[str, ...], share: float) -> str:
    """Return the colour that lies this share of the way from the first of some colours to the last."""
    place = min(int(share * (len(colours) - 1)), len(colours) - 2)
    part = share * (len(colours) - 1) - place
    channels = zip(*(bytes.fromhex(colour[1:]) for colour in colours[place : place + 2]), strict=True)
    return "#" + bytes(round(start + part * (end - start)) for start, end in channels).hex()
