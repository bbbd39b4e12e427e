// The live view: its controls, and the loop that asks the simulator for whatever has changed.

/** In milliseconds. */
const pauses = { running: 50, paused: 200, betweenPictures: 250 };

const stopNames = new Map([["breakpoint", "At a breakpoint"], ["watchpoint", "At a watchpoint"], ["start", "At the start"]]);
const endingNames = new Map([["limit", "Reached --until"], ["double_fault", "Double bus fault"], ["stopped", "Stopped for good"],
                             ["hung", "Hung in a bus cycle"], ["held", "Held off the bus"]]);

const polled = {
    /** @type {RunStatus | null} */ status: null,
    /** What the debugger's parts were last drawn for. */ key: "",
    messages: 0,
    sample: { at: 0, clocks: 0 },
    picturedAt: 0,
};

/** @param {RunStatus} status */
function stateText({ state, stop, is_past }) {
    const where = state === "gdb" ? "Stopped in GDB" : state === "running" ? "Running"
        : stop?.ending === "exit" ? `Exited with status ${stop.exit_status}`
        : stop?.ending !== undefined ? endingNames.get(stop.ending) ?? "Ended" : stopNames.get(stop?.reason ?? "") ?? "Paused";
    return is_past ? `${where}, in the past` : where;
}

/** @param {RunStatus} status */
function showControls(status) {
    d3.select("body").classed("running", status.state === "running").classed("past", status.is_past);
    d3.select("#state").text(stateText(status));
    d3.select("#run").text(status.state === "running" ? "Pause" : "Run").attr("aria-disabled", status.state === "gdb");
    d3.selectAll("#step, #step_over, #step_back, #run_back").attr("aria-disabled", status.state !== "paused");
    d3.select("#edited").property("hidden", !status.is_edited);
    d3.select("#realtime").property("checked", status.is_realtime);
}

/** @param {number} clocks @param {number} hertz @param {boolean} isRunning */
function showTime(clocks, hertz, isRunning) {
    d3.select("#time").text(timeText(clocks / hertz));
    d3.select("#clock").text(whole(clocks));
    const seconds = (performance.now() - polled.sample.at) / 1000;
    if (isRunning && seconds < 1)
        return;
    d3.select("#speed").text(isRunning ? `${d3.format(",.2~r")((clocks - polled.sample.clocks) / hertz / seconds)} ×` : "–");
    polled.sample = { at: performance.now(), clocks };
}

async function showMessages() {
    const messages = await call("messages");
    const list = d3.select("#messages").property("hidden", false).select("div").text("");
    for (const text of messages.reverse())
        addLinkedText(list.append("pre"), text.replace(/^vp68k: /, "").trimEnd());
}

/** @param {Opened} board @param {string} name */
function chooseProcessor(board, name) {
    d3.select("#processor").property("value", shown.processor = name);
    offerSources(board.sources[name]);
    code.rows = [];
}

/** @param {number} clocks */
async function showStop(clocks) {
    code.pc = await callProcessor("locate");
    await Promise.all([showPlace(code.pc), showRegisters(clocks), showCallStack(), showMemory(clocks), showChip(clocks), showScreens()]);
    analyser.shift = 0;
    await showCycles();
}

/** Returns how long to wait until the next. @param {Opened} board */
async function poll(board) {
    const status = await call("status");
    const before = polled.status ?? status;
    if (before.run !== status.run) {
        location.reload();
        return new Promise(() => {});
    }
    polled.status = status;
    const isRunning = status.state === "running";
    if (status.stop !== null && status.changes !== before.changes && status.stop.processor !== shown.processor && status.stop.reason === "breakpoint")
        chooseProcessor(board, status.stop.processor);
    shown.breakpoints = status.breakpoints;
    if (JSON.stringify(before.breakpoints) !== JSON.stringify(status.breakpoints))
        markRows();
    showControls(status);
    const hasMoreOutput = await showOutput(status.sent);
    if (status.messages !== polled.messages)
        await showMessages();
    polled.messages = status.messages;

    const key = [status.state, status.changes, status.is_past, shown.processor].join();
    if (isRunning || key !== polled.key) {
        const panel = await call("panel");
        showPanel(panel);
        showTime(panel.clocks, board.clock_hertz, isRunning);
        if (!isRunning || code.rows.length === 0) {
            await showStop(panel.clocks);
        } else if (performance.now() - polled.picturedAt > pauses.betweenPictures) {
            await Promise.all([showScreens(), showMemory(panel.clocks), showChip(panel.clocks)]);
            polled.picturedAt = performance.now();
        }
    }
    polled.key = key;
    return hasMoreOutput ? 0 : isRunning ? pauses.running : pauses.paused;
}

/** @param {string} how */
function go(how) {
    if (polled.status?.state === "running" && how === "run")
        return callProcessor("pause");
    return polled.status?.state === "paused" && callProcessor("go", { how, by: code.file === "" ? "instruction" : "line" });
}

/** @param {Opened} board */
function buildControls(board) {
    document.title = `${board.title} · vp68k`;
    d3.select("#title").text(board.title.replace(/\S*\//g, "")).attr("title", board.title);
    for (const how of ["run", "step", "step_over", "step_back", "run_back"])
        onClick(d3.select(`#${how}`), () => go(how));
    addEventListener("keydown", event => {
        const how = new Map([["F7", ["step", "step_back"]], ["F8", ["run", "run_back"]], ["F10", ["step_over"]]]).get(event.key)?.[Number(event.shiftKey)];
        if (how !== undefined) {
            event.preventDefault();
            act(() => go(how));
        }
    });
    onClick(d3.select("#realtime"), (_, { target }) => call("set_realtime", { on: target.checked }));
    onClick(d3.select("#quit"), () => call("finish"));
    onClick(d3.select("#restart"), async () => {
        const again = { run: polled.status?.run, breakpoints: await describeBreakpoints(), realtime: polled.status?.is_realtime };
        await call("restart").then(() => keep("again", again));
    });
    const select = d3.select("#processor").property("hidden", board.processors.length === 1);
    setChoices(select, board.processors.map(name => [name, name]));
    listen(select, "change", (_, { target }) => act(() => chooseProcessor(board, target.value)));
    chooseProcessor(board, board.processors[0]);
}

/** If this page has asked for the run to start again, it gives that the breakpoints, and lets it go. */
async function resumeAfterRestart() {
    const again = recall("again", /** @type {{ run: number, breakpoints: KeptBreakpoint[], realtime: boolean } | null} */ (null));
    if (again === null || again.run === (await call("status")).run)
        return;
    keep("again", null);
    await Promise.allSettled(again.breakpoints.map(restoreBreakpoint));
    await call("set_realtime", { on: again.realtime });
    act(() => call("go", { how: "run" }));
}

async function showView() {
    const board = await call("open");
    buildControls(board);
    buildTerminals(board);
    buildPanel(board, await call("panel"));
    buildCode();
    buildInspectors(board, () => act(() => polled.key = ""));
    buildAnalyser(board);
    await resumeAfterRestart();
    for (;;) {
        const woken = new Promise(resolve => shown.pollSoon = () => resolve(0));
        const pause = await poll(board).catch(error => {
            if (!(error instanceof Refusal)) // a refusal only means that the board has moved on
                d3.select("#state").text("vp68k does not answer");
            return pauses.paused;
        });
        await Promise.race([woken, new Promise(resolve => setTimeout(resolve, pause))]);
    }
}

showView();
