export { Bank, type Watch } from "./filterbank/bank.js";
export { type Band, type BankPlan, type BankSettings, planBank } from "./filterbank/plan.js";
export type { Sums } from "./filterbank/profiles.js";
