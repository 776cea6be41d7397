import { LevelStore } from '../../store/level-store.js';

export type NodeStore = LevelStore;
export const openStore = LevelStore.open;
