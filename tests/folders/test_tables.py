"""Tables as spreadsheets save them are read rightly, or refused with the cause."""

import pytest

from gatherbench.errors import InputError
from gatherbench.io.station_tables import read_receivers


def table_of(content, folder):
    path = folder / "receivers.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_receivers(path).without_repeats()


@pytest.mark.parametrize(
    "content",
    [
        "channel,x\n1,-2.5\n2,1250\n",
        "Channel;X\r\n1;-2,5\r\n2;1250\r\n",
        "channel;x\n1;-2,5\n2;1.250\n",
        "channel;x\n1;−2,50\n2;1\u00a0250,00\n",
        'channel,x\n1,"-2,5"\n2,"1.250,0"\n',
        'channel,x\n1,-2.5\n2,"1,250"\n',
        "CHANNEL\tX (m)\n1\t-2,5\n2\t1,25E+03\n",
        "# channel   x_m\n  1   -2.5\n  2 1250 \n",
        "channel,x\n-,[m]\n1,-2.5\n2,1250\nTotal,1247.5\n",
        "sep=;\nchannel;x\n1;-2,5\n2;1250",
        "Line 1, by the river,,\n,,\nx,remark,channel\n\n1250,,2.0\n,,\n-2.5,wet,1\n",
        'The 12" spikes\n"by the gate\nchannel,x\n1,-2.5\n2,1250\n',
        ",channel,Easting,z\n0,1,-2.5,\n1,2,1250,\n2,2,1250,\n",
        "\ufeffchannel,x\n1,-2.5\n# lifted\n2,1250\n",
        "channel\tx\r\n1\t-2.5\r\n2\t1250\r\n".encode("utf-16"),
        "Profil Süd\nchannel;x\n1;-2,5\n2;1250\n".encode("cp1252"),
    ],
)
def test_one_table_however_it_is_saved(content, tmp_path):
    table = table_of(content, tmp_path)
    assert table.channels.tolist() == [1, 2]
    assert table.xy.tolist() == [[-2.5, 0], [1250, 0]]


@pytest.mark.parametrize("content", ["channel;x\n1;1,250\n2;2,500", "channel,x\n1,1.250\n2,2.500"])
def test_three_decimals_are_not_taken_for_thousands(content, tmp_path):
    assert table_of(content, tmp_path).xy[:, 0].tolist() == [1.25, 2.5]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "It is empty"),
        ("1,0\n2,5\n", "no header line"),
        ("channel,x (ft)\n1,0\n", "no header line"),
        ("channel,x,y (ft)\n1,0,0\n", r"y \(ft\).*metres"),
        ("channel,x\n", "no values"),
        ("channel,x\n1,2,5\n", "line 2: .*semicolons"),
        ("channel,x,y\n1,2,5\n2,3,\n", "line 3: y is empty"),
        ("channel,x\n1,#REF!\n", "line 2: x is '#REF!'"),
        ("channel,x\n1,nan\n", "not a number"),
        ("channel,x\n0,0\n1,5\n", "counted from 1"),
        ("channel,x\n1.5,0\n", "whole numbers"),
        ("channel,x\n1,0\n2,1\n1,5\n", "lines 2 and 4 .* spread moves"),
        ("channel,x,easting\n1,0,5\n", "x and easting both"),
        ("channel;x\n1;750\n2;1.000\n", "may mean 1.000 or 1000"),
        ('channel,x\n1,"1,250"\n', "may mean 1.250 or 1250"),
        (b"PK\x03\x04\x14\0", "workbook"),
    ],
)
def test_a_table_that_cannot_be_read_names_the_cause(content, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        table_of(content, tmp_path)
