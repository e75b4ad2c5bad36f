"""Ordinary Python whose meaning is easy to get wrong. Each case does what CPython does, or is refused."""

import copy
from pathlib import Path

import pytest

import hls
from hls.compiler.kernel_model import calls_of
from hls.compiler.kernel_stage import UserKernel
from hls.data.stimulus.random_beats import random_beats
from hls.sim.verify.run import verify
from tests.compiler.fuzzer import kernel_trial, process_trial
from tests.compiler.fuzzer.trial import imported
from tests.compiler.kernels import kernel_design

CASES = {path.stem: path for path in sorted((Path(__file__).parent / "meaning").glob("*.py"))}
REFUSED = set(
    """
    bool_indexes_numpy clamped_table constant_endless_loop counting_getattr default_dict_read distinct_count
    endless_countdown equal_sets fixed_enumerate fixed_isqrt fixed_position fixed_range fixed_times_list
    flag_loop got_list grown_deque int_flag_or int_subclass_table int_with_base inverted_flag
    mask_indexes_list mask_remainder mask_sum merged_fixed_lists merged_named_tuples mixed_is_instance
    negative_in_bytes numpy_put operand_alias operator_setitem private_attribute process_counter_table
    process_numpy_overflow process_pending_intbv returns_reversed set_order short_extended_slice
    state_in_constant_list subscripted_iterator tuple_element_add tuple_plus_range typed_reverse zero_step
    """.split()
)


def rows_for(source):
    with imported(source) as names:
        kernel = names["top"]
        source = UserKernel.of(kernel)().takes()
        beats = random_beats(source, 40)
        return [copy.deepcopy(call.arguments) for call in calls_of(kernel, beats.fields, beats.last)]


@pytest.mark.parametrize("name", CASES)
def test_case_is_right_or_refused_with_its_line(name):
    source = f"{CASES[name].read_text()}\ntop = {name}\n"
    if "@block" in source:
        compiled = process_trial.trial(source, seed=1, seconds=30)
    else:
        compiled = kernel_trial.trial(source, seed=1, seconds=30, rows=rows_for(source))
    assert compiled == (name not in REFUSED)


@pytest.mark.parametrize(
    ("table", "body", "note"),
    [
        ("np.int8", "return W[k] * x", "NumPy's int8 may overflow"),
        ("np.int8", "return W[0] * W[1] + x", "NumPy's int8 may overflow"),
        ("np.int8", "return sum(W) + k", "NumPy's int8 may overflow"),
        ("np.uint8", "return -W[k]", "NumPy's uint8 may overflow"),
        ("np.int64", "return W[k] // x", "NumPy gives 0"),
        ("int", "y: Fixed[12, 2] = x; return y >> 1", "its point does not move"),
        ("int", "v = [x, x]; w: Array[Int[8], 2] = v; w[0] = 1; return v", "'w' is a copy"),
        ("np.int64", "return W[k] * x", None),
        ("np.int8", "return W[k] // 2 + k", None),
        ("np.int8", "return int(W[k]) * x", None),
    ],
)
def test_check_notes_each_line_where_the_undecorated_function_may_differ(tmp_path, table, body, note):
    source = f"W = np.array([100, 90], {table})\n@kernel\ndef top(x: Int[8], k: UInt[1]):\n    {body}"
    notes = kernel_design(tmp_path, source).stages[0].facts()["notes"]
    assert [(location[-2:], note in text) for location, text in notes.items()] == [(":6", True)] * bool(note)


@pytest.mark.parametrize(
    ("body", "line"),
    [
        ("n = 0\n    while True:\n        n += 1\n        if n < 0:\n            return x", 2),
        ("v = [x]\n    for e in v:\n        v.append(e)\n    return x", 2),
        ("n = 3\n    while n:\n        n *= n\n    return x", 3),
        ("v = [x]\n    while True:\n        v = v + v", 3),
        ("return x + len([0] * 10**10)", 1),
        ("return x + np.ones(10**11, int)[0]", 1),
    ],
)
def test_what_would_never_finish_is_refused_at_its_line(tmp_path, body, line):
    with pytest.raises(hls.HlsError) as caught:
        kernel_design(tmp_path, f"@kernel\ndef top(x: Int[8]):\n    {body}")
    assert caught.value.location.line - 4 in (line, line + 1)


def test_a_file_that_was_edited_after_its_import_is_refused(tmp_path):
    path, names = tmp_path / "edited.py", {}
    path.write_text("from hls import Int, kernel\n@kernel\ndef top(x: Int[8]):\n    return x + 1\n")
    exec(compile(path.read_text(), str(path), "exec"), names)
    path.write_text(path.read_text().replace("x + 1", "x + 20"))
    assert names["top"](1) == 2
    with pytest.raises(hls.HlsError, match="has changed since Python loaded it"):
        hls.load(names["top"])


def test_a_print_may_show_floats_and_text(tmp_path):
    shown = 'f"{x / 3:.1f} {y!r}", "%d" % x, round(float(y) * 0.5), "ab"[x > 0]'
    shown += ', ", ".join(str(n) for n in (x, y))'
    design = kernel_design(
        tmp_path, f"@kernel\ndef top(x: Int[8], y: Fixed[8, 2]):\n    print({shown}, sep='')\n    return x"
    )
    assert (str(design.links[-1]), hls.simulate(design).mismatches) == ("result: Int[8]", 0)


@pytest.mark.needs("iverilog", "ghdl")
def test_verify_names_the_branch_of_a_kernel_that_it_never_took(tmp_path):
    body = "if x * x == 1522756:\n        return 1\n    if x > 0:\n        return 2\n    return 3"
    found = verify(kernel_design(tmp_path, f"@kernel\ndef top(x: Int[20]):\n    {body}"), 40)
    assert [(branch.location.line, branch.holds) for branch in found.branches_never_taken] == [(5, True)]
