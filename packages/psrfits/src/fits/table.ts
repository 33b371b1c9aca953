import { type ByteSource, FormatError, sizeOf } from "@pkg/core";
import { Keywords, parseCards } from "@pkg/core/format";
import { isFits } from "../detect.js";
import { type ColumnType, padded, WIDTHS } from "./types.js";

interface Field {
  type: ColumnType;
  repeat: number;
  offset: number;
  /** The column's number in keywords such as TSCALn. */
  number: number;
}

const GETTERS: Partial<Record<ColumnType, (view: DataView, at: number) => number>> = {
  B: (view, at) => view.getUint8(at),
  I: (view, at) => view.getInt16(at),
  J: (view, at) => view.getInt32(at),
  K: (view, at) => Number(view.getBigInt64(at)),
  E: (view, at) => view.getFloat32(at),
  D: (view, at) => view.getFloat64(at),
};

const MAX_EXTENSIONS = 1000;

/** A binary table, whose cells are read when asked for. */
export class Table {
  /** The whole rows that the file holds. */
  readonly rows: number;
  readonly #fields = new Map<string, Field>();
  readonly #rowBytes: number;

  constructor(
    readonly source: ByteSource,
    readonly keywords: Keywords,
    readonly start: number,
  ) {
    let offset = 0;
    for (let number = 1; number <= keywords.integer("TFIELDS", 0, 999); number++) {
      const form = /^(\d{0,12})([XLABIJKEDCMPQ])/.exec(keywords.text(`TFORM${number}`) ?? "");
      if (!form) throw keywords.error(`TFORM${number}`, "a column format such as 1D");
      const [repeat, type] = [form[1] ? Number(form[1]) : 1, form[2] as ColumnType];
      this.#fields.set(keywords.text(`TTYPE${number}`)?.toUpperCase() ?? "", {
        type,
        repeat,
        offset,
        number,
      });
      offset += Math.ceil(repeat * WIDTHS[type]);
    }
    this.#rowBytes = keywords.choice("NAXIS1", [offset]);
    this.rows =
      offset &&
      Math.max(0, Math.min(keywords.number("NAXIS2"), Math.floor((source.length - start) / offset)));
  }

  /** The number of elements in a column's cells; 0 where there is no such column. */
  repeat(column: string): number {
    return this.#fields.get(column)?.repeat ?? 0;
  }

  async numbers(column: string, row: number): Promise<Float64Array> {
    const field = this.#fields.get(column);
    const get = field && GETTERS[field.type];
    if (!field?.repeat || !get)
      throw new FormatError(`${this.keywords.where} has no ${column} column of numbers.`);
    const width = WIDTHS[field.type];
    const bytes = await this.source.read(
      this.start + row * this.#rowBytes + field.offset,
      field.repeat * width,
    );
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const scale = this.keywords.number(`TSCAL${field.number}`, 1);
    const zero = this.keywords.number(`TZERO${field.number}`, 0);
    const values = new Float64Array(field.repeat);
    for (let i = 0; i < values.length; i++) values[i] = get(view, i * width) * scale + zero;
    return values;
  }

  /** A cell's one number; NaN where there is no such column. */
  async number(column: string, row: number): Promise<number> {
    return this.repeat(column) > 0 ? (await this.numbers(column, row))[0] : Number.NaN;
  }
}

export interface FitsFile {
  primary: Keywords;
  /** The table of a name, if it has any rows. */
  table(name: string): Table | undefined;
  /** Whether the file ends inside an extension. */
  truncated: boolean;
}

function dataBytes(keywords: Keywords): number {
  const count = (key: string, fallback?: number) => keywords.integer(key, 0, 2 ** 48, fallback);
  const axes = Array.from({ length: keywords.integer("NAXIS", 0, 999) }, (_, i) => count(`NAXIS${i + 1}`));
  const width = Math.abs(keywords.choice("BITPIX", [8, 16, 32, 64, -32, -64])) / 8;
  return axes.length && width * count("GCOUNT", 1) * (count("PCOUNT", 0) + sizeOf(axes));
}

/** Reads the headers of a file. */
export async function openFits(source: ByteSource): Promise<FitsFile> {
  if (!isFits(await source.read(0, 80)))
    throw new FormatError(`${source.name} is not FITS: it does not start with SIMPLE.`);
  const units: { keywords: Keywords; start: number }[] = [];
  let truncated = false;
  for (let at = 0; at < source.length && units.length < MAX_EXTENSIONS; ) {
    const cards = await parseCards(source, at);
    truncated = !cards;
    if (!cards) break;
    const where = at === 0 ? source.name : `${cards.values.EXTNAME ?? "An extension"} of ${source.name}`;
    const keywords = new Keywords(cards.values, where);
    const start = at + padded(cards.length);
    units.push({ keywords, start });
    truncated = !(start + dataBytes(keywords) <= source.length);
    at = start + padded(dataBytes(keywords));
  }
  if (units.length === 0)
    throw new FormatError(`${source.name}: the primary header breaks off before its END.`);
  return {
    primary: units[0].keywords,
    truncated,
    table(name) {
      const unit = units.find(
        ({ keywords }) => keywords.text("XTENSION") === "BINTABLE" && keywords.text("EXTNAME") === name,
      );
      const table = unit && new Table(source, unit.keywords, unit.start);
      return table?.rows ? table : undefined;
    },
  };
}
