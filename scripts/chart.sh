#!/bin/sh
# Draws docs/img/speed.svg from the tables of docs/performance.md: a bar for each job's best rival.
set -eu
cd "$(dirname "$0")/.."
awk -F' *[|] *' '
function x(ratio) { return 330 + 200 * log(ratio) / log(10) }
function text(at, y, anchor, words) {
    printf "<text x=\"%.0f\" y=\"%d\" text-anchor=\"%s\">%s</text>\n", at, y, anchor, words
}
$2 ~ /^scan: (best|variance|ratio)/ && $5 != "" {
    name[++n] = $2
    for (i = split($5, rivals, ", "); i > 0; i--) {
        ratio = rivals[i]
        sub(/.* /, "", ratio)
        if (!(n in least) || ratio + 0 < least[n]) { least[n] = ratio + 0; rival[n] = rivals[i] }
    }
    gsub(/`/, "", rival[n])
    sub(/ [^ ]*$/, "", rival[n])
    sub(/^by hand$/, "a loop by hand", rival[n])
}
END {
    bottom = 50 + 24 * n
    printf "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"1040\" height=\"%d\" ", bottom + 50
    print "font-family=\"sans-serif\" font-size=\"14\"><rect width=\"100%\" height=\"100%\" fill=\"white\"/>"
    text(450, 26, "middle", "How many times faster enumerant is than the best rival, on one thread")
    for (tick = 1; tick <= 100; tick *= 10) {
        printf "<path d=\"M%.0f 44V%d\" stroke=\"#ccc\"/>\n", x(tick), bottom
        text(x(tick), bottom + 18, "middle", tick "×")
    }
    text(x(10), bottom + 40, "middle", "time of the rival over ours (log scale)")
    for (i = 1; i <= n; i++) {
        y = 34 + 24 * i
        colour = name[i] ~ /^scan/ ? "#0072b2" : "#d55e00"
        printf "<path d=\"M330 %dH%.0f\" stroke=\"%s\" stroke-width=\"16\"/>\n", y, x(least[i]), colour
        text(305, y + 5, "end", name[i])
        text(x(least[i] < 1 ? 1 : least[i]) + 6, y + 5, "start", least[i] "× as fast as " rival[i])
    }
    print "</svg>"
}' docs/performance.md >docs/img/speed.svg
