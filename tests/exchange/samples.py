"""Small invented files in each exchange format."""

import textwrap

import polars as pl

HH = (
    "RecordType,Survey,Quarter,Country,Ship,Gear,GearExp,StNo,HaulNo,Year,Month,Day,Stratum,HaulDur,ShootLat,ShootLong,"
    "HaulLat,HaulLong,StatRec,HaulVal,StdSpecRecCode,BycSpecRecCode,DataType,Distance,DoorSpread,WingSpread,GroundSpeed"
)
HL = (
    "RecordType,Survey,Quarter,Country,Ship,Gear,StNo,HaulNo,Year,SpecCodeType,SpecCode,SpecVal,Sex,TotalNo,"
    "CatIdentifier,SubFactor,CatCatchWgt,LngtCode,LngtClass,HLNoAtLngt,ValidAphiaID"
)
CA = "RecordType,Survey,Quarter,HaulNo,Year,SpecCodeType,SpecCode,LngtCode,LngtClass,Age,NoAtALK,IndWgt,ValidAphiaID"
_HAUL = "HH,X,1,FR,B,GOV,-9,0094,1,2020,2,3,-9,30,50,1,-9.0000,-9.0000,44E3,V,1,1,R,3000,80,20,4"
_CATCH = "HL,X,1,FR,B,GOV,0094,1,2020,W,7,1,-9,-9,1,1,-9,1,20,1,7"


def _lines(header, usual, changes):
    defaults = dict(zip(header.split(","), usual.split(","), strict=True))
    return [header, *(",".join(map(str, (defaults | change).values())) for change in changes)]


def datras(hauls=({},), catches=({},)):
    """Each record is the usual one, but for the fields given."""
    return "\n".join([*_lines(HH, _HAUL, hauls), *_lines(HL, _CATCH, catches)])


DATRAS = (
    datras([{}, {"HaulNo": 2, "DataType": "C"}], [{}, {"HaulNo": 2, "HLNoAtLngt": 6}])
    + f"\n{CA}\nCA,X,1,1,2020,W,7,.,205,2,3,80,7"
)

# Trip a: 10 × 2 + 4 × 3 = 32 fish in 16 kg. Trip b: 6 × 4 = 24 fish in 8 kg. Landed: 100 × 2 + 30 + 10 = 240 kg.
SDEF = {
    "TR.csv": """
        sampType,landCtry,vslFlgCtry,year,proj,trpCode,vslId,harbour
        M,FRA,,2020,P,a,1,Brest
        M,FRA,,2020,P,b,2,Brest""",
    "HH.csv": """
        sampType,landCtry,vslFlgCtry,year,proj,trpCode,staNum,date,area,foCatEu5
        M,FRA,,2020,P,a,1,2020-02-03,27.7.e,OTB_DEF
        M,FRA,,2020,P,b,1,2020-03-04,27.7.e,OTB_DEF
        S,FRA,,2020,P,a,1,2020-08-03,27.7.e,OTB_DEF""",
    "SL.csv": """
        sampType,landCtry,vslFlgCtry,year,proj,trpCode,staNum,spp,catchCat,commCat,subSampCat,wt,subSampWt,lenCode
        M,FRA,,2020,P,a,1,SOL,LAN,1,,10000,5000,cm
        M,FRA,,2020,P,a,1,SOL,LAN,1,Big,6000,2000,cm
        M,FRA,,2020,P,b,1,SOL,LAN,1,,8000,2000,cm
        S,FRA,,2020,P,a,1,SOL,DIS,,,500,500,cm""",
    "HL.csv": """
        sampType,landCtry,vslFlgCtry,year,proj,trpCode,staNum,spp,catchCat,commCat,subSampCat,lenCls,lenNum
        M,FRA,,2020,P,a,1,SOL,LAN,1,,350,10
        M,FRA,,2020,P,a,1,SOL,LAN,1,Big,400,4
        M,FRA,,2020,P,b,1,SOL,LAN,1,,300,6
        S,FRA,,2020,P,a,1,SOL,DIS,,,150,9""",
    "CL.csv": """
        vslFlgCtry,year,quarter,area,taxon,commCat,foCatEu5,harbour,unallocCatchWt,misRepCatchWt,landWt,landMult
        FRA,2020,1,27.7.e,SOL,1,OTB_DEF,Brest,,,100,2
        FRA,2020,1,27.7.e,SOL,1,GTR_DEF,Brest,7,3,30,""",
}

_DRAWN = {"numberTotal": 1, "numberSampled": 1, "selectionMethod": "SRSWOR", "sampled": "Y"}
_USUAL = {
    "DE": {"year": 2020, "hierarchy": 5, "samplingScheme": "S"},
    "SD": {"DEid": 1, "country": "FR", "institution": 1},
    "OS": _DRAWN | {"SDid": 1, "numberTotal": 10, "numberSampled": 2, "samplingDate": "2020-02-03", "locode": "FRBES"},
    "LE": _DRAWN | {"OSid": 1, "numberTotal": 3, "area": "27.7.e"},
    "SS": _DRAWN | {"LEid": 1, "selectionMethod": "CENSUS", "useForCalculateZero": "Y"},
    "SA": _DRAWN | {"SSid": 1, "numberTotal": 4, "speciesCode": "7", "catchCategory": "Lan", "sampleWeightLive": 2000},
    "FM": {"SAid": 1, "classMeasured": 200, "numberAtUnit": 10, "typeMeasured": "LengthTotal"},
    "BV": {"SAid": 1, "nationalUniqueFishId": 1, "typeMeasured": "LengthTotal", "valueUnitOrScale": "Lengthmm"},
    "CL": {"year": 2020, "quarter": 1, "speciesCode": "7", "catchCategory": "Lan", "officialWeight": 1000},
}
# Day 1 stands for 5 × 3 × 4 = 60 boxes of 2 kg and 10 fish; day 2 for 5 × 6 × 4 = 120 boxes of 2 kg and 20 fish.
_DESIGN = {
    "DE": [{}],
    "SD": [{}],
    "OS": [{}, {}],
    "LE": [{}, {"OSid": 2, "numberTotal": 6}],
    "SS": [{}, {"LEid": 2}],
    "SA": [{}, {"SSid": 2}],
    "FM": [{}, {"SAid": 2, "numberAtUnit": 20}],
    "CL": [{}],
}


def rdbes(**tables):
    """A download of hierarchy 5. Each record is the usual one, but for the fields given."""
    files = {}
    for kind, changes in (_DESIGN | tables).items():
        records = [
            {f"{kind}id": number, "recordType": kind, "sequenceNumber": number} | _USUAL[kind] | change
            for number, change in enumerate(changes, start=1)
        ]
        texts = [{name: None if value is None else str(value) for name, value in record.items()} for record in records]
        frame = pl.DataFrame(texts).rename(lambda name, kind=kind: name if name.endswith("id") else kind + name)
        files |= {f"{kind}.csv": frame.write_csv().encode()} if records else {}
    return files


def line(count, kind, **fields):
    """Of an upload, from its fields by position, as in _4="x"."""
    return ",".join([kind, *(str(fields.get(f"_{position}", "")) for position in range(2, count + 1))])


def _sample(sequence):
    return line(56, "SA", _2=sequence, _6=7, _11="Lan", _35=2000, _36=4, _37=1, _40="SRSWOR")


# Hierarchy 7 in the model of 2025, whose second sample has no landing to describe it.
RDBES_UPLOAD = "\n".join(
    [
        line(14, "DE", _2="S", _4=2020, _5="A", _6="Y", _7=7, _8="Y"),
        "SD,FR,1",
        line(32, "OS", _2=1, _4="FRBES", _7="2020-02-03", _15=10, _16=1, _19="SRSWOR"),
        line(34, "SS", _2=1, _21="CENSUS"),
        line(56, "LE", _4=1, _16="2020-02-01", _19="27.7.e", _38=99, _39=1),
        _sample(1),
        line(14, "FM", _4=200, _5=10, _6="LengthTotal"),
        line(23, "BV", _2=1, _7="Age", _8=3, _9="Ageyear"),
        line(34, "SS", _2=2, _21="CENSUS"),
        _sample(2),
        line(14, "FM", _4=210, _5=5, _6="LengthTotal"),
    ]
)

ICES_ACOUSTIC = textwrap.dedent("""\
    Instrument,Header,InstrumentFrequency,InstrumentComments,InstrumentID
    Instrument,Record,38,45Â°,I1
    Instrument,Record,120,,I2
    EchoType,Header,EchoTypeID
    Cruise,Header,CruiseSurvey,CruiseLocalID
    Cruise,Record,WEST,C
    Data,Header,LogDistance,LogTime,LogLatitude,LogLongitude,LogValidity,SampleChannelDepthUpper,\
SamplePingAxisInterval,InstrumentID,DataSaCategory,DataUnit,DataValue,CruiseLocalID
    Data,Record,1,2020-06-30T06:08,58,-9,V,0,1,I1,HER,m2nmi-2,10,C
    Data,Record,1,2020-06-30T06:08,58,-9,V,10,1,I1,HER,m2nmi-2,5,C
    Data,Record,1,2020-06-30T06:08,58,-9,V,10,1,I1,SPR,m2nmi-2,2,C
    Data,Record,1,2020-06-30T06:08,58,-9,V,10,1,I2,HER,m2nmi-2,700,C
    Data,Record,1.1,2020-06-30T06:08,58.01,-9,V,0,0.1,I1,UNK,m2nmi-2,0,C
    Data,Record,2,2020-06-30 06:18:27,58.02,-9,I,0,1,I1,HER,m2nmi-2,44,C""")

ECHOVIEW = """
    Interval, Layer, NASC, Date_M, Time_M, Lat_M, Lon_M, Noise_Sv_1m
    1, 1, 999, 20200630, 06:08:00.50, 58, -9, -999
    1, 2, 1, 20200630, 06:08:00.50, 58, -9, -9.9e+37
    2, 1, 7, 20200630, 06:14:00.1234, 999, 999, 999
    2, 2, -9.9e+37, 20200630, 06:14:00.1234, 999, 999, 999
    4, 1, 9.9e+37, 20200630, 06:26:00.00, 58.2, -9, 0
    1, 1, 3, 20200701, 01:00:00.00, 59, -9, 0
    1, 3, 0, 20200630, 06:08:00.50, 58, -9, 0"""
