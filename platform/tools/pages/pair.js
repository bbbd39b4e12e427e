// The page of two runs: where the time went in each, and every figure that differs.

const pairLayout = { label: 220, bar: 30, gap: 10, change: 120 };

/** @param {number | undefined} first @param {number | undefined} second */
function changeOf(first, second) {
    return first && second !== undefined ? (second - first) / Math.abs(first) : undefined;
}

/** @param {number | undefined} change */
function changeText(change) {
    return change === undefined ? "–" : d3.format(Math.abs(change) < 0.001 ? "+.2~p" : "+,.1%")(change);
}

/** Both are on one scale of time, since their clocks may differ. @param {Place} section @param {string[]} names @param {Map<string, number>[]} runs @param {string} prefix */
function drawBudgets(section, names, runs, prefix) {
    const { label, bar, gap } = pairLayout;
    const seconds = (/** @type {Map<string, number>} */ run, /** @type {string} */ key) =>
        (run.get(`${prefix}time.${key}`) ?? 0) / (run.get(`${prefix}clock_hertz`) ?? 1);
    const x = d3.scaleLinear([0, d3.max(runs, run => seconds(run, "total")) || 1], [label, fullWidth - 30]);
    const drawing = addDrawing(section, "Time budgets", fullWidth, 2 * (bar + gap) + 22);
    addAxis(drawing, d3.axisBottom(x).ticks(8).tickFormat(time => timeText(Number(time))), 0, 2 * (bar + gap));
    runs.forEach((run, row) => {
        const before = (/** @type {number} */ count) => Number(x(d3.sum(budgetParts.slice(0, count), part => seconds(run, part.key))));
        drawing.append("text").attr("y", row * (bar + gap) + bar / 2 + 4).text(fitted(names[row], label));
        const bars = drawing.append("g").selectAll("rect").data(budgetParts).join("rect").attr("fill", part => part.colour)
            .attr("x", (_, index) => before(index)).attr("width", (_, index) => Math.max(0, before(index + 1) - before(index)))
            .attr("y", row * (bar + gap)).attr("height", bar);
        addTips(bars, part => `${part.name}: ${timeText(seconds(run, part.key))}`);
    });
}

/** @param {Place} section @param {string[]} names @param {Map<string, number>[]} runs @param {string[]} paths */
function drawDifferences(section, names, runs, paths) {
    const half = pairLayout.change / 2;
    const changes = paths.map(path => changeOf(runs[0].get(path), runs[1].get(path)));
    const text = (/** @type {number | undefined} */ value) =>
        value === undefined ? "–" : Number.isInteger(value) ? whole(value) : d3.format(",.6~r")(value);
    const rows = addTable(section, ["Figure", ...names, "Change"],
        paths.map((path, row) => [path, ...runs.map(run => text(run.get(path))), changeText(changes[row])]));
    const lengthOf = (/** @type {number} */ row) => half * Math.min(1, Math.abs(changes[row] ?? 0));
    rows.append("td").style("width", `${pairLayout.change + 16}px`).append("div").attr("class", "change")
        .style("margin-left", (_, row) => `${half - ((changes[row] ?? 0) < 0 ? lengthOf(row) : 0)}px`)
        .style("width", (_, row) => `${lengthOf(row)}px`).style("background", (_, row) => palette[(changes[row] ?? 0) < 0 ? 0 : 1]);
}

/** @param {RunPair} pair */
function showPair({ names, figures }) {
    const runs = figures.map(each => new Map(each));
    const paths = [...new Set(runs.flatMap(run => [...run.keys()]))].sort();
    const differing = paths.filter(path => runs[0].get(path) !== runs[1].get(path));
    const tile = (/** @type {string} */ name, /** @type {string} */ path, /** @type {(value: number) => string} */ text) =>
        /** @type {[string, string]} */ ([name, runs.map(run => text(run.get(path) ?? 0)).join(" → ")]);
    const main = beginPage(`${names[0]} against ${names[1]}`, `${differing.length} of ${paths.length} figures differ`, [
        tile("Simulated time", "simulated_seconds", timeText),
        ["Change of time", changeText(changeOf(runs[0].get("simulated_seconds"), runs[1].get("simulated_seconds")))],
        tile("Instructions of all processors", "all_processors.instructions", whole),
    ]);

    const budget = addSection(main, "Time budgets", "Where the time went in each.", "wide");
    addLegend(budget, budgetParts.map(({ name, colour }) => [name, colour]));
    const processors = paths.flatMap(path => /^processors\.([^.]+)\.clock_hertz$/.exec(path)?.[1] ?? []);
    for (const [index, name] of processors.length > 0 ? processors.entries() : [""].entries()) {
        if (name)
            budget.append("h3").text(name);
        drawBudgets(budget, names, runs, index === 0 && (name === "" || name === "cpu") ? "" : `processors.${name}.`);
    }
    const groupOf = (/** @type {string} */ path) => path.includes(".") ? path.slice(0, path.indexOf(".")) : "totals";
    for (const group of new Set(["totals", "time", "counters", ...differing.map(groupOf)])) {
        const own = differing.filter(path => groupOf(path) === group);
        if (own.length > 0)
            drawDifferences(addSection(main, group, "", "wide"), names, runs, own);
    }
}

showPair(/** @type {RunPair} */ (pageData()));
