"""The exchange formats, in the order in which they are tried."""

from stocktake.reading.exchange.datras import DATRAS
from stocktake.reading.exchange.echoview import ECHOVIEW
from stocktake.reading.exchange.ices_acoustic import ICES_ACOUSTIC
from stocktake.reading.exchange.ices_biotic import ICES_BIOTIC
from stocktake.reading.exchange.intercatch import INTERCATCH
from stocktake.reading.exchange.lowestoft import LOWESTOFT
from stocktake.reading.exchange.medits import MEDITS
from stocktake.reading.exchange.nmd_biotic import NMD_BIOTIC
from stocktake.reading.exchange.nmd_echosounder import NMD_ECHOSOUNDER
from stocktake.reading.exchange.rdbes import RDBES
from stocktake.reading.exchange.sdef import SDEF

FORMATS = (
    INTERCATCH,
    SDEF,
    RDBES,
    DATRAS,
    MEDITS,
    ICES_ACOUSTIC,
    ICES_BIOTIC,
    ECHOVIEW,
    NMD_BIOTIC,
    NMD_ECHOSOUNDER,
    LOWESTOFT,
)
