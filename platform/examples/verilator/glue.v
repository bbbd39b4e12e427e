// What a small board's CPLD holds: address decoder, DTACK generator, bus watchdog, and a timer that interrupts.
module glue (
    input         clk,
    input         reset_n,
    // verilator lint_off UNUSEDSIGNAL
    input  [23:1] a,
    // verilator lint_on UNUSEDSIGNAL
    input  [2:0]  fc,
    input         as_n,
    input         lds_n,
    input         rw,
    input  [15:0] d_in,
    output [15:0] d_out,  // all ones while it does not drive the bus
    output [2:0]  ipl_n,
    output        dtack_n,
    output        berr_n,
    output        vpa_n,
    output        rom_n,
    output        ram_n,
    output        control_n
);
    wire acknowledge = !as_n && fc == 3'b111;
    wire cycle = !as_n && !acknowledge;
    wire timer = cycle && a[23:20] == 4'h8;
    assign rom_n = !(cycle && a[23:20] == 4'h0 && rw);
    assign ram_n = !(cycle && a[23:20] == 4'h1);
    assign control_n = !(cycle && a[23:20] == 4'hF);

    // The rising edges since AS: 1 in S4, and one more in each wait state.
    reg [4:0] age = 0;
    always @(posedge clk) age <= as_n ? 5'd0 : age + 5'd1;
    assign dtack_n = ram_n && control_n && !timer && (rom_n || age < 2);  // ROM has one wait state
    assign berr_n = !(cycle && age >= 16);
    assign vpa_n = !acknowledge;

    // Write the period in clocks, or 0 to stop. A write also clears the interrupt, and a read gives the count.
    reg [15:0] period = 0, count = 0;
    reg expired = 0;
    always @(posedge clk) begin
        count <= count + 1 >= period ? 16'd0 : count + 16'd1;
        if (count + 1 == period) expired <= 1;
        if (timer && !rw && !lds_n) {period, expired} <= {d_in, 1'b0};
        if (!reset_n) {period, expired} <= 0;
    end
    assign d_out = timer && rw ? count : 16'hFFFF;
    assign ipl_n = expired ? ~3'd5 : 3'b111;
endmodule
