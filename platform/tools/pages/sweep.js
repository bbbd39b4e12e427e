// The page of a sweep: any column against any other, and the table.

const plotLayout = { height: 460, left: 80, right: 170, top: 16, bottom: 44 };

/**
 * A column that holds anything but numbers gets a place for each text.
 * @param {SweepPoint[]} points @param {number} column @param {[number, number]} range
 * @returns {{scale: d3.AxisScale<any>, place: (point: SweepPoint) => number}}
 */
function scaleFor(points, column, range) {
    if (points.some(point => point.numbers[column] === null)) {
        const scale = d3.scalePoint().domain(points.map(point => point.cells[column])).range(range).padding(0.5);
        return { scale, place: point => Number(scale(point.cells[column])) };
    }
    const [low = 0, high = 0] = d3.extent(points, point => point.numbers[column]);
    const margin = (high - low || Math.abs(high) || 1) / 20;
    const scale = d3.scaleLinear([low - margin, high + margin], range);
    return { scale, place: point => Number(scale(Number(point.numbers[column]))) };
}

/** @param {SweepPoint} point */
function classOf(point) {
    return point.is_on_front ? "front" : point.is_feasible ? "" : "out";
}

/**
 * Points that coincide share a label. Each goes to the nearest place that is free, and the best points choose first.
 * @param {Place} drawing @param {{x: number, y: number, text: string, is_best: boolean}[]} marks
 */
function drawLabels(drawing, marks) {
    const [lineHeight, reach, mostLines, mostLabels] = [14, 9, 4, 400];
    /** @type {typeof marks[]} */
    const groups = [];
    for (const mark of [...marks].sort((one, other) => Number(other.is_best) - Number(one.is_best))) {
        const near = groups.find(([first]) => Math.hypot(first.x - mark.x, first.y - mark.y) < reach);
        if (near)
            near.push(mark);
        else if (groups.length < mostLabels)
            groups.push([mark]);
    }
    const taken = marks.map(({ x, y }) => ({ x: x - 6, y: y - 6, width: 12, height: 12 }));
    for (const group of groups) {
        const [{ x, y, is_best }] = group;
        const texts = [...new Set(group.map(mark => fitted(mark.text, plotLayout.right - reach)))];
        const lines = texts.length > mostLines ? [...texts.slice(0, mostLines - 1), `and ${texts.length - mostLines + 1} more`] : texts;
        const [width, height] = [7 * (d3.max(lines, line => line.length) ?? 0), lineHeight * lines.length];
        const box = [0, 1, 2, 3].flatMap(ring => [[1, -1], [1, 1], [-1, -1], [-1, 1]].map(([across, down]) => ({
            x: x + across * reach - (across < 0 ? width : 0), y: y + down * (3 + ring * lineHeight) - (down < 0 ? height : 0),
            width, height, ring,
        }))).find(own => own.x >= plotLayout.left && own.y >= 0 && own.y + height <= plotLayout.height - plotLayout.bottom &&
            taken.every(other => own.x >= other.x + other.width || other.x >= own.x + width ||
                own.y >= other.y + other.height || other.y >= own.y + height));
        if (!box)
            continue;
        taken.push(box);
        if (box.ring > 0)
            drawing.append("path").attr("class", "leader").attr("d", `M${x},${y}L${box.x < x ? box.x + width : box.x},${box.y + height / 2}`);
        drawing.append("g").selectAll("text").data(lines).join("text").attr("class", `label ${is_best ? "strong" : "faint"}`)
            .attr("x", box.x < x ? box.x + width : box.x).attr("text-anchor", box.x < x ? "end" : "start")
            .attr("y", (_, row) => box.y + 11 + row * lineHeight).text(String);
    }
}

/** @param {Place} parent @param {Sweep} sweep @param {number[]} chosen the columns across, up and of the series, or -1 */
function drawPlot(parent, { columns, points, is_search }, [across, up, series]) {
    const { height, left, right, top, bottom } = plotLayout;
    const shown = points.filter(point => [across, up].every(column => columns[column].is_varied || point.numbers[column] !== null));
    const x = scaleFor(shown, across, [left, fullWidth - right]);
    const y = scaleFor(shown, up, [height - bottom, top]);
    const names = series < 0 ? [] : [...new Set(shown.map(point => point.cells[series]))];
    const colourOf = (/** @type {string} */ name) => palette[names.indexOf(name) % palette.length];
    const best = is_search ? "the answer" : "on the front";
    parent.selectAll("svg, .legend, .key").remove();
    addLegend(parent, series < 0 ? [[best, "var(--accent)"], ["beaten", "var(--faint)"], ["fails a requirement", "var(--bad)"]] :
        names.map(name => [name, colourOf(name)]));
    if (series >= 0)
        parent.append("p").attr("class", "key").text(`A point with a ring is ${best}, and a hollow one fails a requirement.`);
    const drawing = addDrawing(parent, `${columns[up].name} against ${columns[across].name}`, fullWidth, height);
    addAxis(drawing, d3.axisBottom(x.scale).tickSize(top + bottom - height).tickPadding(8), 0, height - bottom);
    addAxis(drawing, d3.axisLeft(y.scale).tickSize(left + right - fullWidth).tickPadding(8), left, 0);
    drawing.append("text").attr("x", (left + fullWidth - right) / 2).attr("y", height - 4).attr("text-anchor", "middle")
        .text(columns[across].name);
    drawing.append("text").attr("transform", `translate(12,${(height - bottom) / 2}) rotate(-90)`)
        .attr("text-anchor", "middle").text(columns[up].name);

    // With more goals than the plot has axes, the front is a surface, and a line through its points would mislead.
    const front = shown.filter(point => point.is_on_front).sort((one, other) => x.place(one) - x.place(other));
    if (columns.every(({ goal }, column) => (goal !== null) === (column === across || column === up)))
        drawing.append("path").attr("class", "front-line")
            .attr("d", d3.line()(front.map(point => [x.place(point), y.place(point)])) ?? "");
    // A line joins the points that differ only in what is across, and in what goes in step with that.
    const sampleAt = new Map(points.map(point => [point.cells[across], point]));
    const apart = d3.range(columns.length).filter(column => column === series || (columns[across].is_varied && columns[column].is_varied &&
        points.some(point => point.cells[column] !== sampleAt.get(point.cells[across])?.cells[column])));
    const lineOf = (/** @type {SweepPoint} */ point) => JSON.stringify(apart.map(column => point.cells[column]));
    /** @type {Map<string, SweepPoint[]>} */
    const lines = new Map();
    for (const point of series < 0 ? [] : shown)
        lines.set(lineOf(point), [...lines.get(lineOf(point)) ?? [], point]);
    for (const own of lines.values())
        drawing.append("path").attr("class", "series-line").attr("stroke", colourOf(own[0].cells[series]))
            .attr("d", d3.line()(own.sort((one, other) => x.place(one) - x.place(other)).map(point => [x.place(point), y.place(point)])) ?? "");
    drawLabels(drawing, shown.map(point => ({
        x: x.place(point), y: y.place(point), is_best: point.is_on_front,
        text: point.cells.filter((_, column) => columns[column].is_varied).join(", "),
    })));
    const dots = drawing.append("g").selectAll("circle").data(shown).join("circle")
        .attr("class", point => `point ${classOf(point)}`).attr("cx", x.place).attr("cy", y.place)
        .attr("r", point => point.is_on_front ? 7 : 5).style("--series", point => series < 0 ? null : colourOf(point.cells[series]));
    addTips(dots, point => [...columns.map(({ name }, column) => `${name}: ${point.cells[column]}`), point.verdict].join("\n"));
}

/** @param {Sweep} sweep */
function showSweep(sweep) {
    const { columns, points } = sweep;
    const count = (/** @type {(point: SweepPoint) => boolean} */ test) => whole(points.filter(test).length);
    const main = beginPage(sweep.title, sweep.notes.join(" · "), [
        ["Points", whole(points.length)],
        ["Meet every requirement", count(point => point.is_feasible)],
        [sweep.is_search ? "Answers" : "On the Pareto front", count(point => point.is_on_front)],
    ]);
    const plot = addSection(main, "Trade-offs", sweep.is_search ? "The points that the search has tried." :
        "A point is on the Pareto front if no other that meets the requirements is as good in every goal, and better in one.", "wide");
    const keys = d3.range(columns.length).filter(column => columns[column].is_varied);
    const valuesOf = (/** @type {number[]} */ ...some) => new Set(points.map(point => JSON.stringify(some.map(column => point.cells[column])))).size;
    const [across = 0] = [...keys].sort((one, other) => valuesOf(other) - valuesOf(one));
    const times = new Set(points.map(point => point.numbers[keys.length]?.toPrecision(3)));
    const goal = columns.findIndex((column, index) => !column.is_varied && column.goal && (index > keys.length || times.size > 1));
    const chosen = [across, goal >= 0 ? goal : Math.min(keys.length + 1, columns.length - 1),
                    keys.find(column => valuesOf(column, across) > valuesOf(across)) ?? -1];
    ["Across ", "Up ", "Series "].forEach((name, role) => {
        const options = role < 2 ? d3.range(columns.length) : [-1, ...keys];
        const menu = plot.append("label").text(name).append("select");
        menu.selectAll("option").data(options).join("option").text(column => columns[column]?.name ?? "none");
        menu.property("selectedIndex", options.indexOf(chosen[role])).on("change", () => {
            chosen[role] = options[menu.property("selectedIndex")];
            drawPlot(plot, sweep, chosen);
        });
    });
    drawPlot(plot, sweep, chosen);
    addTable(addSection(main, "Points", "", "wide"), [...columns.map(column => column.name), "result"],
             points.map(point => [...point.cells, point.verdict])).attr("class", (_, row) => classOf(points[row]));
}

showSweep(/** @type {Sweep} */ (pageData()));
