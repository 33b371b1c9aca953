type Attributes = Record<string, string | number>;

export const INK = "#1a1a1a";
export const FONT = "Arimo";

/** Text as XML character data. What XML cannot hold at all becomes a space. */
function escaped(raw: string): string {
  return raw
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " ")
    .replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** `children` are markup; text from outside goes through `text`. */
export function element(name: string, attributes: Attributes, ...children: string[]): string {
  const pairs = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === "number" ? +value.toFixed(2) : escaped(value)}"`,
  );
  return `<${name}${pairs.join("")}>${children.join("")}</${name}>`;
}

export function text(content: string, x: number, y: number, attributes: Attributes = {}): string {
  // Few fonts have a superscript minus.
  const markup = escaped(content).replaceAll(
    "⁻³",
    '<tspan baseline-shift="super" font-size="70%">−3</tspan>',
  );
  return element("text", { x, y, ...attributes }, markup);
}

/** Text that reads upward, centred on a point. */
export function uprightText(content: string, x: number, y: number): string {
  return text(content, 0, 0, { transform: `translate(${x} ${y}) rotate(-90)`, "text-anchor": "middle" });
}

export function svgDocument(width: number, height: number, title: string, parts: readonly string[]): string {
  return `${element(
    "svg",
    {
      xmlns: "http://www.w3.org/2000/svg",
      "xmlns:xlink": "http://www.w3.org/1999/xlink",
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      "font-family": `${FONT}, Helvetica, Arial, sans-serif`,
      "font-size": 13,
      fill: INK,
    },
    element("title", {}, escaped(title)),
    element("rect", { width, height, fill: "#fff" }),
    parts.join("\n"),
  )}\n`;
}
