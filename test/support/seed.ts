import fc from "fast-check";

// A fixed seed keeps runs repeatable; set PULSEKIT_SEED to explore.
fc.configureGlobal({ seed: Number(process.env.PULSEKIT_SEED ?? 1937) });
