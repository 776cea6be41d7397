import { BoundedMap } from '../../../util/bounded-map.js';
import { DAY_MS } from '../../../util/clock.js';
import { OUTAGE_STEP_MS, outageBinOf, type PolicyContext } from '../../policy.js';
import { type DemandForecast, EDGES_MS, STRETCHES } from './demand-forecast.js';
import type { Habit } from './habit.js';
import type { Routine } from './routine.js';

/** A miss costs 1, and 1 more for each two seconds of waiting; one that nobody can answer costs 4 more. */
const LATENCY_PER_COST_MS = 2000;
const OUTAGE_COST = 4;
/** An outage is expected when its chance rises by this much. */
const OUTAGE_RISE = 0.4;
/** What the profile's word adds, in hits, to a need that was fetched for an activity and is yet to be asked for. */
const PROMISE = 0.35;
const MAX_RISKS = 64;

/** What one provider's outages add to a miss in each stretch of an demand, and when the next begins. */
interface Risk {
  edition: number;
  readonly extraCosts: Float64Array;
  startsAt: number;
}

/** Turns the expected requests for a habit into worth: each counts for what a miss would cost at its time. */
export class ValueEstimator {
  private readonly risks = new BoundedMap<string, Risk>(MAX_RISKS);
  private readonly bySize: boolean;
  private readonly byCost: boolean;

  constructor(
    private readonly context: PolicyContext,
    private readonly routine: Routine,
  ) {
    this.bySize = context.settings.size !== 0;
    this.byCost = context.settings.cost !== 0;
  }

  /** The bytes by which a worth is divided. */
  bytesOf(sizeBytes: number): number {
    return this.bySize ? sizeBytes : 1;
  }

  missCost(latencyMs: number, outageChance = 0): number {
    return this.byCost ? 1 + latencyMs / LATENCY_PER_COST_MS + OUTAGE_COST * outageChance : 1;
  }

  outageChance({ provider }: Habit, at: number): number {
    return this.context.outageChances?.(provider)?.[outageBinOf(at)] ?? 0;
  }

  /** When the habit's provider usually next goes out of reach; Infinity if it does not within half a day. */
  outageStart(habit: Habit, now: number): number {
    return this.riskOf(habit, this.routine.demand(now)).startsAt;
  }

  /** What it is worth to have a habit's answer from one time until another. */
  worth(habit: Habit, now: number, from: number, to: number): number {
    const cost = this.missCost(habit.latencyMs);
    const demand = this.routine.demand(now);
    const worth = demand.expected(habit.index, from, to, cost, this.riskOf(habit, demand).extraCosts);
    if (!habit.promised || from > now || to <= now) return worth;
    const utility = (this.context.interestIn(habit.query).utility - 1) / 9;
    return worth + PROMISE * this.routine.choice.trustInProfile * utility * utility * cost;
  }

  private riskOf({ provider }: Habit, demand: DemandForecast): Risk {
    let risk = this.risks.get(provider);
    if (!risk) {
      risk = { edition: -1, extraCosts: new Float64Array(STRETCHES), startsAt: Infinity };
      this.risks.set(provider, risk);
    }
    if (risk.edition !== demand.edition) {
      risk.edition = demand.edition;
      const chances = this.byCost ? this.context.outageChances?.(provider) : undefined;
      if (chances) assess(risk, chances, demand.madeAt);
    }
    return risk;
  }
}

function assess(risk: Risk, chances: Float32Array, now: number): void {
  for (let step = 0; step < STRETCHES; step++) {
    const middle = now + ((EDGES_MS[step] as number) + (EDGES_MS[step + 1] as number)) / 2;
    risk.extraCosts[step] = OUTAGE_COST * (chances[outageBinOf(middle)] as number);
  }
  const bin = outageBinOf(now);
  const bar = (chances[bin] as number) + OUTAGE_RISE;
  risk.startsAt = Infinity;
  for (let steps = DAY_MS / 2 / OUTAGE_STEP_MS; steps > 0; steps--) {
    if ((chances[(bin + steps) % chances.length] as number) > bar)
      risk.startsAt = (Math.floor(now / OUTAGE_STEP_MS) + steps) * OUTAGE_STEP_MS;
  }
}
