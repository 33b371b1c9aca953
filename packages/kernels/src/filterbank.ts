export { Bank } from "./filterbank/bank.js";
export type { BankBand, BankInput } from "./filterbank/geometry.js";
export { type BankPlan, type BankSettings, planBank } from "./filterbank/plan.js";
export type { BankSums } from "./filterbank/profiles.js";
