// The ADC side of a WM8731 in slave mode, as its data sheet describes it. It plays SOUND, a left and a
// right word for each frame, and stays silent unless its registers and its clocks allow a conversion.
module wm8731 #(parameter FRAMES = 1, parameter [32*FRAMES-1:0] SOUND = 0) (
    input wire tick,  // 50 MHz: no pin of the chip, but the model's measure of time
    input wire sclk, inout wire sdin,
    input wire mclk, input wire bclk, input wire adclrc, output reg adcdat = 0
);
    reg [8:0] r [0:9];
    task defaults;
        begin
            r[0] = 9'h097; r[1] = 9'h097; r[2] = 9'h079; r[3] = 9'h079; r[4] = 9'h00a;
            r[5] = 9'h008; r[6] = 9'h09f; r[7] = 9'h00a; r[8] = 9'h000; r[9] = 9'h000;
        end
    endtask
    initial defaults;

    // The two-wire port. It misses the first write, as a chip that is still powering up would.
    reg was_sclk = 1, was_sdin = 1, listening = 0, acknowledging = 0;
    reg [23:0] heard = 0;
    integer edges = 0, starts = 0, steady = 1000;
    assign sdin = acknowledging ? 1'b0 : 1'bz;
    always @(posedge tick) begin
        was_sclk <= sclk;
        was_sdin <= sdin;
        steady <= sclk == was_sclk ? steady + 1 : 0;
        if (sclk && was_sclk && sdin != was_sdin) begin  // a start or a stop
            listening <= !sdin && starts > 0;
            starts <= starts + 1;
            edges <= 0;
        end else if (sclk != was_sclk && steady < (sclk ? 65 : 30)) begin  // under 1.3 us low, or 0.6 us high
            listening <= 0;
        end else if (listening && sclk && !was_sclk) begin
            edges <= edges + 1;
            if (edges % 9 != 8) heard <= {heard[22:0], sdin};
        end else if (!sclk && was_sclk) begin
            acknowledging <= listening && edges % 9 == 8 && (edges != 8 || heard[7:0] == 8'h34);
            if (edges == 8 && heard[7:0] != 8'h34 || edges == 27) listening <= 0;
            if (listening && edges == 26) begin
                if (heard[15:9] == 15) defaults;
                else if (heard[15:9] < 10) r[heard[12:9]] = heard[8:0];
            end
        end
    end

    wire powered = !r[6][7] && !r[6][2] && !r[6][0];
    wire line_at_0_db = r[0][7:0] == 8'h17 && r[1][7:0] == 8'h17 && !r[4][2];
    wire slave_i2s_16_bits = r[7][7:0] == 8'h02;
    wire [31:0] frame_length = r[8] == 9'h00c ? 1536 : r[8] == 9'h018 ? 384 : r[8] == 9'h000 ? 256 : 0;

    integer masters = 0, began = 0, frame = -1, position = 99;
    reg in_step = 1, was_lrc = 1;
    always @(posedge mclk) masters <= masters + 1;

    // The highest bit must stand at the second rising edge of BCLK after an edge of ADCLRC.
    always @(posedge bclk) begin
        was_lrc <= adclrc;
        position <= adclrc != was_lrc ? 0 : position + 1;
        if (was_lrc && !adclrc && r[9][0]) begin
            if (frame >= 0 && masters - began != frame_length) in_step <= 0;
            began <= masters;
            frame <= frame + 1;
        end
    end
    wire converting = r[9][0] && powered && line_at_0_db && slave_i2s_16_bits && in_step;
    always @(negedge bclk)
        adcdat <= converting && frame >= 0 && frame < FRAMES && position < 16
            && SOUND[32 * frame + (was_lrc ? 31 : 15) - position];
endmodule
