export type { ContactChange, LinkModel, Period, ProviderConfig as ProviderPart } from './workload.js';
