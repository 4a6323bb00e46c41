use language::t;

use crate::validation::Fault;

/// From this age a person counts as an adult.
pub const ADULT_AGE: u32 = 25;
pub const MAX_PEOPLE_ON_A_POLICY: usize = 20;

/// The make-up of a family, written `2A` or `2A1C`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PlanCode {
    pub adults: u8,
    pub children: u8,
}

impl PlanCode {
    pub const ONE_ADULT: Self = Self { adults: 1, children: 0 };

    pub fn people(self) -> usize {
        usize::from(self.adults) + usize::from(self.children)
    }

    pub fn holds(self, family: Self) -> bool {
        self.adults >= family.adults && self.children >= family.children
    }

    pub fn needs_nominee(self) -> bool {
        self != Self::ONE_ADULT
    }

    pub fn parse(text: &str) -> Result<Self, Fault> {
        let count = |digits: &str| digits.parse::<u8>().ok().filter(|_| !digits.starts_with('+'));
        let read = || {
            let upper = text.trim().to_ascii_uppercase();
            let (adults, rest) = upper.split_once('A')?;
            let children = if rest.is_empty() { 0 } else { count(rest.strip_suffix('C')?)? };
            Some(Self { adults: count(adults)?, children })
        };
        read().filter(|code| (1..=MAX_PEOPLE_ON_A_POLICY).contains(&code.people())).ok_or_else(|| {
            format!("must count adults and children, like 2A or 2A1C, with 1 to {MAX_PEOPLE_ON_A_POLICY} people")
        })
    }

    /// A refusal gives programs the code in brackets after the words. Members get only the words.
    pub fn removed_from(message: &str) -> String {
        let mut parts = message.split(" (");
        let first = parts.next().unwrap_or_default().to_owned();
        parts.fold(first, |kept, part| match part.split_once(')') {
            Some((code, rest)) if Self::parse(code).is_ok() => kept + rest,
            _ => kept + " (" + part,
        })
    }

    /// "2 adults and 1 child".
    pub fn in_words(self) -> String {
        let adults = t!("plan-adult-count", count = self.adults);
        let children = t!("plan-child-count", count = self.children);
        match (self.adults, self.children) {
            (_, 0) => adults,
            (0, _) => children,
            _ => t!("first-and-second", first = adults, second = children),
        }
    }
}

impl std::fmt::Display for PlanCode {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.children {
            0 => write!(formatter, "{}A", self.adults),
            children => write!(formatter, "{}A{children}C", self.adults),
        }
    }
}

serde_as_text!(PlanCode);

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn codes_that_no_family_could_have_are_refused() {
        for bad in ["", "A", "0A", "2C", "2A1", "2AC", "+2A", "21A", "10A11C", "2A1C1", "family"] {
            assert!(PlanCode::parse(bad).is_err(), "{bad}");
        }
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn a_code_reads_back_in_any_case(adults in 0..=10_u8, children in 0..=10_u8) {
            prop_assume!(adults + children > 0);
            let code = PlanCode { adults, children };
            prop_assert_eq!(code.to_string().contains('C'), children > 0);
            prop_assert_eq!(PlanCode::parse(&code.to_string().to_lowercase()), Ok(code));
        }
    }
}
