import pydantic
import pytest

from hls.support.errors import HlsError
from hls.support.yaml_file import parse_yaml, read_yaml


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("010", 10),
        ("1e-3", 0.001),
        ("no", "no"),
        ("1:30", "1:30"),
        ("'7'", "7"),
        ("0x1F", 31),
        ("1_000", 1000),
        ("true", True),
        ("~", None),
        ("2024-01-02", "2024-01-02"),
        ("-.5", -0.5),
    ],
)
def test_scalars_mean_what_they_look_like(text, value):
    found = parse_yaml(f"a: {text}", "f").data["a"]
    assert (found, type(found)) == (value, type(value))


def test_an_alias_is_a_copy_and_a_merge_can_be_overridden():
    data = parse_yaml("a: &x {p: 1, q: 2}\nb: *x\nc: {q: 3, <<: *x}", "f").data
    assert data == {"a": {"p": 1, "q": 2}, "b": {"p": 1, "q": 2}, "c": {"p": 1, "q": 3}}
    assert data["a"] is not data["b"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    (tmp_path / "f.yaml").write_bytes(f"a: 1{newline}b: 5 µs{newline}".encode(encoding))
    document = read_yaml(tmp_path / "f.yaml")
    assert document.data == {"a": 1, "b": "5 µs"}
    assert document.location("b").line == 2


def test_a_misspelt_key_of_a_nested_model_gets_its_line_and_a_hint():
    class Pin(pydantic.BaseModel, extra="forbid"):
        standard: str

    class Board(pydantic.BaseModel, extra="forbid"):
        pins: list[Pin] | None

    with pytest.raises(HlsError, match="f:3: unknown key 'standrd'\n  Did you mean 'standard'"):
        parse_yaml("pins:\n - standard: a\n - standrd: b", "f").validate(Board)
