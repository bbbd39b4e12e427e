// What the pages are made of. A user's name only ever goes through text(), so it cannot become markup.

const palette = ["#6c9bd2", "#f2a65a", "#7cc4a4", "#e07a7f", "#b497d6", "#e3cb62", "#7fc8dc", "#c9a38b"];
const neutral = "#b8bfca";
const whole = d3.format(",.0f");
const percent = d3.format(".1%");
const halfWidth = 660;
const fullWidth = 1366;

const budgetParts = [
    { key: "executing", name: "Executing", colour: palette[0] },
    { key: "wait_states", name: "Wait states", colour: palette[1] },
    { key: "e_synchronisation", name: "E synchronisation", colour: palette[4] },
    { key: "bus_lost", name: "Bus lost to another master", colour: palette[3] },
    { key: "stopped", name: "Stopped", colour: neutral },
    { key: "halted", name: "Halted or in reset", colour: palette[7] },
];

/** @returns {unknown} */
function pageData() {
    return JSON.parse(d3.select("#data").text());
}

/** @param {number} seconds @param {number} [digits] */
function timeText(seconds, digits = 4) {
    if (seconds === 0 || seconds >= 1)
        return `${d3.format(`,.${digits}~r`)(seconds)}\u00A0s`;
    return d3.format(`.${digits}~s`)(seconds).replace(/\D?$/, "\u00A0$&s");
}

/** @param {string} text @param {number} width in pixels */
function fitted(text, width) {
    const room = Math.floor(width / 7);
    return text.length <= room ? text : room < 3 ? "" : `${text.slice(0, room - 1)}…`;
}

/** @param {string} title @param {string} note @param {[string, string][]} tiles @returns {Place} */
function beginPage(title, note, tiles) {
    document.title = `${title} · vp68k`;
    const body = d3.select("body");
    body.append("h1").text(title);
    body.append("p").text(note);
    body.append("div").attr("class", "tiles").selectAll("div").data(tiles).join("div").attr("class", "tile")
        .text(([name]) => name).append("b").text(([, value]) => value);
    body.append("div").attr("id", "tip");
    return body.append("main");
}

/** @param {Place} main @param {string} title @param {string} note @param {"half" | "wide"} [size] @returns {Place} */
function addSection(main, title, note, size = "half") {
    const section = main.append("section").attr("class", size);
    section.append("h2").text(title);
    section.append("p").text(note);
    return section;
}

/** Returns the rows. @param {Place} parent @param {string[]} headings @param {string[][]} rows @returns {Place} */
function addTable(parent, headings, rows) {
    const isNumber = headings.map((_, column) => rows.every(row => /^([-+−]?\d|–?$)/.test(row[column])));
    const table = parent.append("div").attr("class", "scrolls").append("table");
    table.append("thead").append("tr").selectAll("th").data(headings).join("th")
        .classed("number", (_, column) => isNumber[column]).text(String);
    const lines = table.append("tbody").selectAll("tr").data(rows).join("tr");
    lines.selectAll("td").data(row => row).join("td").classed("number", (_, column) => isNumber[column]).text(String);
    return lines;
}

/** @param {Place} parent @param {string} label @param {number} width @param {number} height @returns {Place} */
function addDrawing(parent, label, width, height) {
    return parent.append("svg").attr("viewBox", `0 0 ${width} ${height}`).attr("role", "img").attr("aria-label", label);
}

/** @param {Place} drawing @param {d3.Axis<any>} axis @param {number} x @param {number} y @returns {Place} */
function addAxis(drawing, axis, x, y) {
    return drawing.append("g").attr("class", "axis").attr("transform", `translate(${x},${y})`).call(axis);
}

/** @param {Place} parent @param {[string, string][]} entries each a name and its colour */
function addLegend(parent, entries) {
    const each = parent.append("div").attr("class", "legend").selectAll("span").data(entries).join("span");
    each.append("span").attr("class", "swatch").style("background", ([, colour]) => colour);
    each.append("span").text(([name]) => name);
}

/** @template T @param {d3.Selection<any, T, any, any>} shapes @param {(datum: T) => string} describe */
function addTips(shapes, describe) {
    shapes.each(function (datum) {
        const tip = d3.select("#tip");
        this.onpointermove = (/** @type {PointerEvent} */ event) => {
            const toLeft = event.clientX > innerWidth / 2;
            tip.text(describe(datum)).style("display", "block").style("top", `${event.clientY + 14}px`)
                .style("left", toLeft ? "auto" : `${event.clientX + 14}px`)
                .style("right", toLeft ? `${innerWidth - event.clientX}px` : "auto");
        };
        this.onpointerleave = () => tip.style("display", "none");
    });
}
