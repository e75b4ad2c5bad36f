"""Generated Verilog, restated so that Yosys reads it quickly. Meaning and line numbers stay.

Yosys takes quadratic time over an `initial` block that fills a memory word by word, and linear time
over `$readmemh`. Leaving the words undefined would be as quick, but would let it remove real logic.
"""

import re
from collections.abc import Mapping

FEWEST_WORDS = 64
WORD = r"    (\w+)\[(\d+)\] = \d+'([bdh])([0-9a-f]+);\n"
ZEROS = r"    for \(\w+ = (\d+); \w+ < (\d+); \w+ = \w+ \+ 1\) (\w+)\[\w+\] = 0;\n"
FILLING = re.compile(rf"^initial begin\n(?:{WORD}|{ZEROS})+end$", re.MULTILINE)
PLACE = re.compile(r"// (?:From )?(.+\.py:\d+)$", re.MULTILINE)
BASES = {"b": 2, "d": 10, "h": 16}


def for_yosys(files: Mapping[str, str]) -> dict[str, str]:
    """The same files and the .hex files that they read. Without its places, moved Python stays cached."""
    restated: dict[str, str] = {}

    def from_files(block: re.Match[str]) -> str:
        lines = block[0].splitlines(keepends=True)
        for memory, (words, numbers) in _fillings(lines).items():
            if len(words) >= FEWEST_WORDS and sorted(words) == list(range(len(words))):
                name = f"contents{len(restated)}.hex"
                restated[name] = "".join(f"{words[index]:x}\n" for index in range(len(words)))
                for number in numbers:
                    lines[number] = "\n"
                lines[numbers[0]] = f'    $readmemh("{name}", {memory});\n'
        return "".join(lines)

    for name, text in files.items():
        restated[name] = FILLING.sub(from_files, PLACE.sub("", text))
    return restated


def _fillings(lines: list[str]) -> dict[str, tuple[dict[int, int], list[int]]]:
    """For each memory, its words by address, and the lines that set them."""
    memories: dict[str, tuple[dict[int, int], list[int]]] = {}
    for number, line in enumerate(lines):
        if word := re.fullmatch(WORD, line):
            memory, values = word[1], {int(word[2]): int(word[4], BASES[word[3]])}
        elif zeros := re.fullmatch(ZEROS, line):
            memory, values = zeros[3], dict.fromkeys(range(int(zeros[1]), int(zeros[2])), 0)
        else:
            continue
        words, numbers = memories.setdefault(memory, ({}, []))
        words.update(values)
        numbers.append(number)
    return memories
