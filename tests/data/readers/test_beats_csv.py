import pytest

from hls import Array, Beats, HlsError, Int, Payload, UInt
from hls.data.readers.beats_csv import read_beats, write_beats

PAYLOAD = Payload({"a": Array[Int[8], 2], "wide": UInt[80]})


def test_wide_integers_survive_the_round_trip(tmp_path):
    text = f"a_0,a_1,wide\n-128,127,{2**80 - 1}\n1,2,{2**63 + 1}\n"
    (tmp_path / "in.csv").write_text(text)
    beats, notes = read_beats(tmp_path / "in.csv", PAYLOAD)
    write_beats(tmp_path / "out.csv", beats, PAYLOAD)
    assert (beats["a"].tolist(), notes) == ([[-128, 127], [1, 2]], [])
    assert (tmp_path / "out.csv").read_text() == text


@pytest.mark.parametrize(
    ("row", "message"),
    [("128,0,0", r"holds 128, which is outside Int\[8\]"), ("1.5,0,0", "not a whole number")],
)
def test_a_value_must_fit_its_field(tmp_path, row, message):
    (tmp_path / "in.csv").write_text(f"a_0,a_1,wide\n0x7f,1.0,0\n{row}\n")
    with pytest.raises(HlsError, match=f"in.csv:3: column 'a_0' .*{message}"):
        read_beats(tmp_path / "in.csv", PAYLOAD)


def test_a_classifier_gives_its_test_rows_and_labels_stay_text(tmp_path):
    beats = Beats.of({"predicted": [0, 1, 2]}, label=[0, 0, 2], held_out=[0, 1, 1])
    write_beats(tmp_path / "out.csv", beats, Payload({"predicted": UInt[2]}, classes=("=1+1", "a,b", "-1")))
    assert (tmp_path / "out.csv").read_text() == 'expected,predicted\n\'=1+1,"a,b"\n-1,-1\n'
