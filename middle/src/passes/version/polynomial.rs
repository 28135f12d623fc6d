//! Integers as polynomials in counters and in values that a loop does not change.

use crate::mir::{BinaryOp, Value};
use std::collections::BTreeMap;

/// The guard makes sure that no variable of a polynomial is larger than this, so that none overflows.
pub const LARGEST_VARIABLE: i128 = 1 << 30;
const MOST_TERMS: usize = 8;
const MOST_FACTORS: usize = 6;

/// For each product of variables, in order, its coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(pub BTreeMap<Vec<Value>, i128>);

impl Polynomial {
    pub fn constant(number: i128) -> Self {
        Self((number != 0).then_some((Vec::new(), number)).into_iter().collect())
    }

    pub fn variable(value: Value) -> Self {
        Self([(vec![value], 1)].into())
    }

    pub fn variables(&self) -> impl Iterator<Item = Value> {
        self.0.keys().flatten().copied()
    }

    /// What is left when all the variables are 0.
    pub fn offset(&self) -> i128 {
        self.0.get(&Vec::new()).copied().unwrap_or(0)
    }

    /// The sum, the difference or the product.
    pub fn combine(&self, op: BinaryOp, other: &Self) -> Option<Self> {
        match op {
            BinaryOp::Add(_) => self.plus(1, other),
            BinaryOp::Subtract(_) => self.plus(-1, other),
            _ => self.times(other),
        }
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: i128, other: &Self) -> Option<Self> {
        let mut sum = self.clone();
        for (term, coefficient) in &other.0 {
            let entry = sum.0.entry(term.clone()).or_default();
            *entry = entry.checked_add(coefficient.checked_mul(factor)?)?;
        }
        sum.0.retain(|_, coefficient| *coefficient != 0);
        (sum.0.len() <= MOST_TERMS).then_some(sum)
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        let degree = |polynomial: &Self| polynomial.0.keys().map(Vec::len).max().unwrap_or(0);
        if degree(self) + degree(other) > MOST_FACTORS {
            return None;
        }
        self.0.iter().try_fold(Self::default(), |sum, (term, &factor)| {
            let longer = other.0.iter().map(|(more, &coefficient)| {
                let mut term = [&term[..], more].concat();
                term.sort_unstable();
                (term, coefficient)
            });
            sum.plus(factor, &Self(longer.collect()))
        })
    }

    /// `(slope, rest)` where this is `slope * variable + rest`, if the variable is nowhere squared.
    pub fn split(&self, variable: Value) -> Option<(Self, Self)> {
        let (mut slope, mut rest) = (Self::default(), Self::default());
        for (term, &coefficient) in &self.0 {
            let others: Vec<Value> = term.iter().copied().filter(|&other| other != variable).collect();
            match term.len() - others.len() {
                0 => rest.0.insert(others, coefficient),
                1 => slope.0.insert(others, coefficient),
                _ => return None,
            };
        }
        Some((slope, rest))
    }

    /// No sum of some of its terms is larger, if `largest` bounds each variable. None if that may overflow a word.
    pub fn size(&self, largest: impl Fn(Value) -> i128) -> Option<i128> {
        let size =
            self.0.iter().try_fold(0i128, |size, (term, coefficient)| {
                size.checked_add(term.iter().try_fold(coefficient.abs(), |product, &variable| {
                    product.checked_mul(largest(variable))
                })?)
            });
        size.filter(|&size| size <= i64::MAX.into())
    }
}
