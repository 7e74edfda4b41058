"""The exchange formats, in the order in which they are tried."""

from stocktake.exchange._datras import DATRAS
from stocktake.exchange._echoview import ECHOVIEW
from stocktake.exchange._ices_acoustic import ICES_ACOUSTIC
from stocktake.exchange._rdbes import RDBES
from stocktake.exchange._sdef import SDEF

FORMATS = (SDEF, RDBES, DATRAS, ICES_ACOUSTIC, ECHOVIEW)
