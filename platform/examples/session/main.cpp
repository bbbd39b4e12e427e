// Your own sc_main runs a board in pieces, and between them looks into it and changes it.

#include <vp68k/platform/board_file.hpp>
#include <vp68k/platform/tools.hpp>

int sc_main(int argc, char** argv) {
    using namespace vp68k;
    if (argc != 2) {
        std::cerr << "usage: session_tour FIRMWARE\n";
        return 2;
    }
    board target{"board", read_board("reference"), timing_mode::lt};
    session run{target, {argv[1]}, {.can_be_saved = true}};
    attach_checks(run);
    attach_traces(run, {.instructions = "add.txt", .only = {"add"}});
    run.tap("pia_low.pa");

    run.run_to("main");
    run.write("limit", {0, 0, 0, 5});
    run.add_watchpoint("total+2", 2, watch_kind::writes,
                       [](const stop_info& hit) { std::cerr << "total is " << hit.value << '\n'; });
    const stop_info stop = run.run_to_pin("pia_low.pa", 14, "1s");
    std::cerr << "the port shows 14 at clock " << stop.clocks << '\n';
    run.save("halfway.checkpoint");
    return run.run_to_end();
}
