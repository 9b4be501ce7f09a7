//! B(α, d/α) is dominated by 2d + B(n², 2d/n²): checked in whole numbers, with no rounding.
//!
//! B(t, p) is the binomial distribution. One distribution *dominates* another if, for every j, it
//! is at least as likely to reach j.

use anyhow::Result;
use num_bigint::BigUint;

use crate::paper::lab::Lab;
use crate::plot::Plot;

/// d runs over the multiples of 1 / `STEPS`, so it is always `steps / STEPS`.
const STEPS: u32 = 4;

pub fn run(lab: &mut Lab) -> Result<Vec<Plot>> {
    let mut cases = 0;
    let mut broken = 0;
    let mut broken_control = 0;
    for n in 2..=lab.pick(8, 14) {
        for steps in 1..=STEPS * n {
            let doubled = Tail::binomial(n * n, 2 * steps);
            let control = Tail::binomial(n * n, steps);
            for alpha in steps.div_ceil(STEPS)..=n {
                let degree = Tail::binomial(alpha, steps);
                cases += 1;
                // Both sides are compared at whole numbers, where only the shift's floor counts.
                broken += u32::from(!doubled.dominates(&degree, 2 * steps / STEPS));
                broken_control += u32::from(!control.dominates(&degree, 0));
            }
        }
    }
    lab.check("the lemma holds", broken == 0, format!("fails in {broken} of {cases} cases"));
    let evidence = format!("fails in {broken_control} of {cases} cases");
    lab.check("B(n², d/n²) in its place is rejected", broken_control > 0, evidence);
    Ok(Vec::new())
}

/// The upper tail of a distribution, in whole numbers: entry j divided by entry 0 is the chance of
/// at least j.
struct Tail(Vec<BigUint>);

impl Tail {
    /// The tail of a binomial with so many trials, and mean `steps / STEPS`.
    fn binomial(trials: u32, steps: u32) -> Self {
        let hit = BigUint::from(steps);
        let miss = BigUint::from(STEPS * trials - steps);
        let mut ways = BigUint::from(1u32);
        let mut sum = BigUint::ZERO;
        let mut tail = Vec::new();
        for j in (0..=trials).rev() {
            sum += &ways * hit.pow(j) * miss.pow(trials - j);
            tail.push(sum.clone());
            // From C(trials, j) to C(trials, j - 1).
            ways = ways * j / (trials - j + 1);
        }
        tail.reverse();
        Self(tail)
    }

    /// Whether this distribution, plus `shift`, dominates `other`. The chances are fractions, and
    /// are compared by cross-multiplying.
    fn dominates(&self, other: &Self, shift: u32) -> bool {
        other.0.iter().enumerate().all(|(j, chance)| {
            chance * &self.0[0] <= &self.0[j.saturating_sub(shift as usize)] * &other.0[0]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_fair_coins() {
        let eighth = (STEPS * 3).pow(3) / 8;
        assert_eq!(Tail::binomial(3, STEPS * 3 / 2).0, [8, 7, 4, 1].map(|n| (n * eighth).into()));
    }
}
