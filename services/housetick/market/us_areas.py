"""The keys of US areas in series names, which are the same for every publisher.

A key is like US, pacific, west or CA, or is a metro's five-digit CBSA (core-based statistical area) code.
"""

NATION = "US"
_STATES = (
    ("01", "AL", "Alabama"),
    ("02", "AK", "Alaska"),
    ("04", "AZ", "Arizona"),
    ("05", "AR", "Arkansas"),
    ("06", "CA", "California"),
    ("08", "CO", "Colorado"),
    ("09", "CT", "Connecticut"),
    ("10", "DE", "Delaware"),
    ("11", "DC", "District of Columbia"),
    ("12", "FL", "Florida"),
    ("13", "GA", "Georgia"),
    ("15", "HI", "Hawaii"),
    ("16", "ID", "Idaho"),
    ("17", "IL", "Illinois"),
    ("18", "IN", "Indiana"),
    ("19", "IA", "Iowa"),
    ("20", "KS", "Kansas"),
    ("21", "KY", "Kentucky"),
    ("22", "LA", "Louisiana"),
    ("23", "ME", "Maine"),
    ("24", "MD", "Maryland"),
    ("25", "MA", "Massachusetts"),
    ("26", "MI", "Michigan"),
    ("27", "MN", "Minnesota"),
    ("28", "MS", "Mississippi"),
    ("29", "MO", "Missouri"),
    ("30", "MT", "Montana"),
    ("31", "NE", "Nebraska"),
    ("32", "NV", "Nevada"),
    ("33", "NH", "New Hampshire"),
    ("34", "NJ", "New Jersey"),
    ("35", "NM", "New Mexico"),
    ("36", "NY", "New York"),
    ("37", "NC", "North Carolina"),
    ("38", "ND", "North Dakota"),
    ("39", "OH", "Ohio"),
    ("40", "OK", "Oklahoma"),
    ("41", "OR", "Oregon"),
    ("42", "PA", "Pennsylvania"),
    ("44", "RI", "Rhode Island"),
    ("45", "SC", "South Carolina"),
    ("46", "SD", "South Dakota"),
    ("47", "TN", "Tennessee"),
    ("48", "TX", "Texas"),
    ("49", "UT", "Utah"),
    ("50", "VT", "Vermont"),
    ("51", "VA", "Virginia"),
    ("53", "WA", "Washington"),
    ("54", "WV", "West Virginia"),
    ("55", "WI", "Wisconsin"),
    ("56", "WY", "Wyoming"),
    ("72", "PR", "Puerto Rico"),
)
"""Each state has its FIPS number, its postal code and its name."""
STATE_BY_FIPS = {fips: code for fips, code, _ in _STATES}
REGION_BY_NUMBER = {"1": "northeast", "2": "midwest", "3": "south", "4": "west"}
REGION_BY_LETTERS = {"NE": "northeast", "MW": "midwest", "SO": "south", "WE": "west"}
DIVISIONS = {
    "DV_NE": "new-england",
    "DV_MA": "middle-atlantic",
    "DV_ENC": "east-north-central",
    "DV_WNC": "west-north-central",
    "DV_SA": "south-atlantic",
    "DV_ESC": "east-south-central",
    "DV_WSC": "west-south-central",
    "DV_MT": "mountain",
    "DV_PAC": "pacific",
}
"""The divisions' keys by FHFA's codes. The Census Bureau numbers them from 1, in this order."""
NAMES = {
    NATION: "United States",
    **{code: name for _, code, name in _STATES},
    **{key: key.replace("-", " ").title() for key in (*REGION_BY_NUMBER.values(), *DIVISIONS.values())},
}
