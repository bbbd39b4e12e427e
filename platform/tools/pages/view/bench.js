// The terminals, the front panel and the screens.

const largestSentFile = 64 << 20;
const longestPiece = 256 << 10;
/** What a terminal says when the firmware asks it. That would be input that comes only while a page is open. */
// eslint-disable-next-line no-control-regex
const terminalsAnswer = /^\x1b(\[[?>]?[\d;]+[cnR]|P.*\x1b\\)$/s;

/** @type {Map<string, { terminal: xterm.Terminal, decoder: TextDecoder, next: number }>} */
const terminals = new Map();
/** Each call waits for the one before, so that keys keep their order. */
let typing = Promise.resolve();

/** @param {string} line @param {Uint8Array} bytes */
function typeOn(line, bytes) {
    typing = typing.then(() => act(async () => {
        for (let at = 0; at < bytes.length; at += longestPiece)
            await call("type", { line, bytes: Array.from(bytes.subarray(at, at + longestPiece), each => hex(each, 2)).join("") });
    }));
}

/** @param {string} line @param {HTMLElement} frame */
function openTerminal(line, frame) {
    const terminal = new xterm.Terminal({
        rendererType: "dom", convertEol: true, scrollback: 10000, fontSize: 12.5,
        fontFamily: d3.select("#stack pre").style("font-family"),
        theme: { background: "#10151c", foreground: "#dfe5ee" },
    });
    terminal.open(frame);
    d3.select(frame).select(".xterm").attr("tabindex", -1); // its text area takes the keys
    terminal.on("data", text => terminalsAnswer.test(text) || typeOn(line, new TextEncoder().encode(text)));
    // These are the page's: leaving the terminal, pasting, and the debugger's keys.
    terminal.attachCustomKeyEventHandler(event =>
        !(event.key === "Tab" && event.shiftKey) && !(event.ctrlKey && event.key.toLowerCase() === "v") && !/^F(7|8|10)$/.test(event.key));
    terminals.set(line, { terminal, decoder: new TextDecoder(), next: 0 });
}

/** @param {Opened} board */
function buildTerminals(board) {
    const section = d3.select("#serial").property("hidden", board.lines.length === 0);
    const frames = section.selectAll(".terminal-frame").data(board.lines).join("div").attr("class", "terminal-frame")
        .each((line, index, nodes) => openTerminal(line, /** @type {HTMLElement} */ (nodes[index])));
    const tabs = section.select("[role=tablist]").selectAll("button").data(board.lines).join("button").attr("role", "tab").text(String);
    let chosen = "";
    /** @param {string} line */
    const choose = line => {
        chosen = line;
        tabs.attr("aria-selected", each => each === line);
        frames.property("hidden", each => each !== line);
    };
    choose(board.console ?? board.lines[0]);
    onClick(tabs, choose);

    const picker = listen(section.select("input[type=file]"), "change", (_, { target }) => act(async () => {
        /** @type {File} */
        const file = target.files[0];
        target.value = "";
        if (file.size > largestSentFile)
            throw new Error(`${file.name}: it is larger than 64 MiB; send a smaller file`);
        typeOn(chosen, new Uint8Array(await file.arrayBuffer()));
    }));
    onClick(d3.select("#send"), () => picker.node().click());
}

/** True if there is more. @param {Record<string, number>} sent */
async function showOutput(sent) {
    for (const [line, own] of terminals) {
        if (own.next < sent[line]) {
            const { from, bytes } = await call("output", { line, from: own.next });
            own.terminal.write(own.decoder.decode(bytesIn(bytes), { stream: true }));
            own.next = from + bytes.length / 2;
        }
    }
    return [...terminals].some(([line, own]) => own.next < sent[line]);
}

/** @param {Opened} board @param {Panel} panel */
function buildPanel(board, panel) {
    const parts = d3.select("#panel .parts");
    parts.selectAll(".led").data(Object.keys(panel.leds)).join("span").attr("class", "led").attr("role", "img").text(String);
    onClick(parts.selectAll("button").data(board.buttons).join("button").text(String), button => call("press", { button }));
    const banks = parts.selectAll(".switches").data(Object.keys(panel.switches)).join("div").attr("class", "switches");
    banks.append("span").text(String);
    const levers = banks.selectAll("input").data(name => d3.range(7, -1, -1).map(bit => ({ name, bit }))).join("input")
        .attr("type", "checkbox").attr("role", "switch").attr("title", ({ name, bit }) => `${name}, bit ${bit}`);
    onClick(levers, ({ name }) => {
        const setting = d3.sum(levers.filter(each => each.name === name).filter(":checked").data(), ({ bit }) => 1 << bit);
        return call("set_switches", { name, setting });
    });
    d3.select("#panel .screens").selectAll("img").data(board.screens).join("img").attr("alt", name => `The screen of ${name}`);
    d3.select("#panel").property("hidden", parts.selectAll("*").empty() && board.screens.length === 0);
}

/** @param {Panel} panel */
function showPanel(panel) {
    d3.selectAll(".led").classed("lit", name => panel.leds[String(name)])
        .attr("aria-label", name => `${name} is ${panel.leds[String(name)] ? "on" : "off"}`);
    /** @type {d3.Selection<any, { name: string, bit: number }, any, any>} */ (d3.selectAll(".switches input"))
        .property("checked", ({ name, bit }) => (panel.switches[name] >> bit & 1) !== 0);
}

async function showScreens() {
    for (const image of /** @type {HTMLImageElement[]} */ (d3.selectAll(".screens img").nodes())) {
        const picture = await call("screen", { name: d3.select(image).datum() });
        if (image.dataset.picture !== picture) {
            URL.revokeObjectURL(image.src);
            image.dataset.picture = picture;
            image.src = URL.createObjectURL(new Blob([bytesIn(picture)], { type: "image/png" }));
        }
    }
}
