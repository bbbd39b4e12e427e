#include "commands.hpp"

#include "client_pipes.hpp"
#include "run/prepared_run.hpp"
#include "run/terminal.hpp"
#include "session_server.hpp"

#include <nlohmann/json.hpp>

namespace vp68k::cli {

int serve(const run_options& options) {
    const terminal_guard signals{false};
    client_pipes pipes;
    detail::rpc_peer client;
    client.read_line = [&] { return pipes.read_line(); };
    client.write_line = [&](const std::string& line) { pipes.write_line(line); };

    std::optional<detail::session_server> server;
    std::optional<prepared_run> prepared;
    server.emplace(client, [&](const std::function<void(board&)>& attach_models) -> session& {
        session& opened = prepared.emplace(options, serial_ports::standard_streams::taken, attach_models).running();
        detail::session_parts& parts = opened.parts();
        parts.checkpoints.allow_saving("serve");
        parts.host.add(pipes);
        parts.say_lines = [&](std::string_view lines) {
            pipes.has_client() ? client.notify("message", {{"text", lines}}) : say_lines(lines);
        };
        pipes.on_pause = [&opened] { opened.pause(); };
        return opened;
    });
    client.serve();
    if (prepared && prepared->running().parts().has_begun())
        prepared->running().finish();
    pipes.check();
    return exit_status::success;
}

} // namespace vp68k::cli
