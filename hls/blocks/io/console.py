"""Lines of text to the streams and the registers. docs/boards.md gives the commands."""

from myhdl import Signal, always, always_comb, always_seq, block, enum

from hls.blocks.io.uart import FRAME_BITS, Uart, uart_receiver, uart_transmitter
from hls.lang.numbers import Range, UInt
from hls.lang.payload import Payload
from hls.lang.ports import Circuit, Clock, In, Out, Reset
from hls.lang.registers import RegisterBus
from hls.lang.signals import signal
from hls.lang.stream import Stream

ADDRESS_DIGITS, BYTE_DIGITS = 4, 2
CR, LF, SPACE, LOWER_CASE = 13, 10, 32, 0x20
Command = enum("NONE", "SEND", "SEND_LAST", "READ", "WRITE", "BAD")
Reply = enum("SILENT", "OKAY", "REFUSED", "VALUE")
COMMANDS = (("s", Command.SEND), ("l", Command.SEND_LAST), ("r", Command.READ), ("w", Command.WRITE))


class _Line:
    """A command and its digits. It is `pending` until it is `replied`. `value` is the byte that was read."""

    def __init__(self, beat_digits: int) -> None:
        self.command: Out = Signal(Command.NONE)
        self.digits = signal(UInt[4 * max(beat_digits, ADDRESS_DIGITS + BYTE_DIGITS)])
        self.reply: Out = Signal(Reply.SILENT)
        self.value = signal(UInt[8])
        self.pending, self.replied = signal(), signal()


@block
def _parser(clk: Clock, rst: Reset, uart: Uart, line: _Line, beat_digits: int) -> Circuit:
    """Gathers a line. Whatever comes while it is pending spoils the next."""
    command, digits, pending = line.command, line.digits, line.pending
    byte, received, broken = signal(UInt[8]), signal(), signal()
    most = len(digits) // 4
    count, spoilt = signal(Range(0, most)), signal()

    @always_seq(clk.posedge, reset=rst)
    def parse() -> None:
        letter = byte | LOWER_CASE
        is_end = byte == CR or byte == LF
        is_number = ord("0") <= byte <= ord("9")
        if broken or (received and pending and not is_end):
            spoilt.next = True
        if pending:
            if line.replied:
                pending.next = False
                command.next = Command.NONE
                count.next = 0
        elif received and is_end:
            if command == Command.READ:
                complete = count == ADDRESS_DIGITS
            elif command == Command.WRITE:
                complete = count == ADDRESS_DIGITS + BYTE_DIGITS
            else:
                complete = count == beat_digits
            pending.next = spoilt or command != Command.NONE
            spoilt.next = False
            if spoilt or (command != Command.NONE and not complete):
                command.next = Command.BAD
        elif received and byte != SPACE:
            if command == Command.NONE:
                command.next = Command.BAD
                for name, meaning in COMMANDS:
                    if letter == ord(name):
                        command.next = meaning
            elif (is_number or ord("a") <= letter <= ord("f")) and count != most:
                count.next = count + 1
            else:
                command.next = Command.BAD

    @always(clk.posedge)
    def gather() -> None:
        if received and not pending and command != Command.NONE and byte > SPACE:
            nibble = (byte[4:] + (9 if byte[6] else 0)) & 15
            digits.next = digits[len(digits) - 4 :] << 4 | nibble

    return uart_receiver(clk, rst, uart, byte, received, broken), parse, gather


@block
def _executor(clk: Clock, rst: Reset, line: _Line, feed: Stream, bus: RegisterBus, unmapped: In) -> Circuit:
    """Sends the line's beat or makes its access, and then chooses the reply."""
    command, digits, reply, started = line.command, line.digits, line.reply, signal()

    @always_comb
    def present() -> None:
        sending = command == Command.SEND or command == Command.SEND_LAST
        feed.valid.next = line.pending and sending and reply == Reply.SILENT
        feed.last.next = command == Command.SEND_LAST
        feed.word.next = digits[len(feed.word) :]
        bus.address.next = digits[24:8] if command == Command.WRITE else digits[16:]
        bus.wdata.next = digits[8:]

    @always_seq(clk.posedge, reset=rst)
    def execute() -> None:
        bus.read.next = False
        bus.write.next = False
        if line.replied:
            reply.next = Reply.SILENT
            started.next = False
        elif line.pending and reply == Reply.SILENT:
            if command == Command.SEND or command == Command.SEND_LAST:
                if feed.ready:
                    reply.next = Reply.OKAY
            elif command == Command.BAD or (bus.done and unmapped):
                reply.next = Reply.REFUSED
            elif bus.done:
                reply.next = Reply.VALUE if command == Command.READ else Reply.OKAY
                line.value.next = bus.rdata
            elif not started:
                started.next = True
                bus.read.next = command == Command.READ
                bus.write.next = command == Command.WRITE

    return present, execute


@block
def _printer(clk: Clock, rst: Reset, uart: Uart, line: _Line, results: Stream) -> Circuit:
    """Writes whole lines: a reply if there is one, and else a beat of the output."""
    Part = enum("IDLE", "MARK", "DIGITS", "RETURN", "FEED")
    reply, beat_digits = line.reply, len(results.word) // 4
    part, is_reply, digit = Signal(Part.IDLE), signal(), signal(Range.below(max(beat_digits, BYTE_DIGITS)))
    nibble = signal(UInt[4])
    byte, valid, ready = signal(UInt[8]), signal(), signal()
    settled = signal()  # `nibble` is that of `digit`

    @always(clk.posedge)
    def pick() -> None:
        word = line.value if is_reply else results.word
        nibble.next = (word >> 4 * digit) & 15
        settled.next = not (valid and ready) and part != Part.IDLE

    @always_comb
    def spell() -> None:
        ending = part == Part.FEED and settled and ready
        valid.next = part != Part.IDLE and settled
        line.replied.next = ending and is_reply
        results.ready.next = ending and not is_reply
        if part == Part.DIGITS:
            byte.next = nibble + (ord("0") if nibble < 10 else ord("a") - 10)
        elif part != Part.MARK:
            byte.next = CR if part == Part.RETURN else LF
        elif is_reply:
            byte.next = ord("k") if reply == Reply.OKAY else ord("?")
        else:
            byte.next = ord("l") if results.last else ord("o")

    @always_seq(clk.posedge, reset=rst)
    def advance() -> None:
        if part == Part.IDLE:
            is_reply.next = reply != Reply.SILENT
            digit.next = BYTE_DIGITS - 1 if reply == Reply.VALUE else beat_digits - 1
            if reply == Reply.VALUE:
                part.next = Part.DIGITS
            elif reply != Reply.SILENT or results.valid:
                part.next = Part.MARK
        elif valid and ready:
            if part == Part.MARK:
                part.next = Part.RETURN if is_reply else Part.DIGITS
            elif part != Part.DIGITS:
                part.next = Part.FEED if part == Part.RETURN else Part.IDLE
            elif digit == 0:
                part.next = Part.RETURN
            else:
                digit.next = digit - 1

    return pick, spell, advance, uart_transmitter(clk, rst, uart, byte, valid, ready)


def line_cycles(output: Payload, clock_hz: float, baud: int) -> int:
    """How long a beat of the output takes to send: a mark, its digits, CR and LF."""
    return (1 + 2 * output.bytes + 2) * (FRAME_BITS * round(clock_hz / baud) + 1)


@block
def console(
    clk: Clock, rst: Reset, uart: Uart, feed: Stream, results: Stream, bus: RegisterBus, unmapped: In
) -> Circuit:
    """`feed` goes to the design and `results` come from it, each as one field `word` of whole bytes.

    It serves one line at a time, so a host must wait for each reply.
    """
    beat_digits = len(feed.word) // 4
    line = _Line(beat_digits)
    return (
        _parser(clk, rst, uart, line, beat_digits),
        _executor(clk, rst, line, feed, bus, unmapped),
        _printer(clk, rst, uart, line, results),
    )
