// A serial terminal on the pins of a simulated board. Each line of standard input is one order:
//   type TEXT   sends the line, and runs until its reply has come
//   run N       runs N clocks
//   spi HEX     exchanges these bytes with the SPI slave, at an eighth of the clock
//   press       holds the reset button for a while
// It prints every line that the board sends, then "done" and the LEDs.
#include <iostream>
#include <string>

#include "Vtop.h"

static Vtop top;
static bool replied;

static void listen() {
    static int clock = -1, byte;
    static std::string line;
    if (clock < 0 && top.uart_tx) return;
    const int bit = ++clock / PERIOD;
    if (clock % PERIOD != PERIOD / 2 || bit == 0) return;
    if (bit <= 8) {
        byte = byte >> 1 | top.uart_tx << 7;
        return;
    }
    clock = -1;
    if (!top.uart_tx) line += "(no stop bit)";
    if (byte != '\n' && byte != '\r') line += char(byte);
    if (byte != '\n') return;
    std::cout << line << "\n";
    replied |= line[0] != 'o' && line[0] != 'l';
    line.clear();
}

static void run(long clocks) {
    while (clocks--) {
        for (int level : {0, 1}) {
            SET_CLOCK(level);
            top.eval();
        }
        listen();
    }
}

#ifdef SPI_HOST
static void exchange(const std::string& digits) {
    std::string answer;
    top.spi_cs_n = 0;
    for (char digit : digits) {
        int sent = std::stoi(std::string(1, digit), nullptr, 16), received = 0;
        for (int bit = 3; bit >= 0; --bit) {
            top.spi_mosi = sent >> bit & 1;
            run(4);
            received = received << 1 | top.spi_miso;
            top.spi_sclk = 1;
            run(4);
            top.spi_sclk = 0;
        }
        answer += "0123456789abcdef"[received];
    }
    run(4);
    top.spi_cs_n = 1;
    run(4);
    std::cout << answer << "\n";
}
#endif

int main() {
#ifdef SPI_HOST
    top.spi_cs_n = 1;
#endif
    top.uart_rx = 1;
    top.reset = !PRESSED;
    run(100);
    for (std::string order; std::getline(std::cin, order);) {
        if (order.rfind("run ", 0) == 0) {
            run(std::stol(order.substr(4)));
#ifdef SPI_HOST
        } else if (order.rfind("spi ", 0) == 0) {
            exchange(order.substr(4));
#endif
        } else if (order == "press") {
            for (bool level : {bool(PRESSED), !PRESSED}) {
                top.reset = level;
                run(50);
            }
        } else {
            replied = false;
            for (unsigned char byte : order.substr(5) + "\r\n") {
                for (int frame = 0x200 | byte << 1, bit = 0; bit < 10; ++bit) {
                    top.uart_rx = frame >> bit & 1;
                    run(PERIOD);
                }
            }
            for (long patience = 20000000; !replied && patience; --patience) run(1);
        }
        std::cout << "done " << int(top.leds) << std::endl;
    }
}
