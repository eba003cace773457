//! A solver's part of the key of a stored run.
//!
//! The spelling here is frozen: a change would orphan every stored run. It shares no code with the
//! names that tables show, which may be reworded. A new setting adds a part only where it is used.

use std::collections::BTreeMap;

use greenpack_core::{Order, Threshold};

use super::solver::DEFAULT_GRACE;
use super::{Kind, Solver};
use crate::files::short_digest;

impl Solver {
    pub fn key(&self) -> String {
        let external = match &self.kind {
            Kind::External(external) => Some(external),
            _ => None,
        };
        let limits = format!("{} {}", self.time_limit, self.memory_limit.unwrap_or(0));
        let mut parts = vec![self.name_in_key(), limits];
        if let Some(program) = self.program() {
            parts.extend(program.command_in_key().iter().cloned());
            parts.push(program.digest.clone());
        }
        // The order in which the config lists the parameters does not matter.
        let params: BTreeMap<_, _> = self.params.0.iter().cloned().collect();
        parts.extend((!params.is_empty()).then(|| format!("params {}", serde_json::json!(params))));
        parts.extend((self.repeat > 1).then(|| format!("repeat {}", self.repeat)));
        let args = self.program().into_iter().flat_map(|program| &program.args);
        parts.extend(args.map(|argument| format!("argument {argument}")));
        let grace = external.and_then(|it| it.grace);
        let own_grace = grace.filter(|&grace| grace != DEFAULT_GRACE);
        parts.extend(own_grace.map(|grace| format!("grace {grace}")));
        parts.extend(self.shuffle.map(|shuffle| format!("shuffle {shuffle}")));
        match &self.kind {
            Kind::Published => parts.push("published".into()),
            Kind::External(external) if external.is_online => parts.push("online".into()),
            Kind::Registered(registered) => parts.push(format!("registered {}", registered.digest)),
            Kind::BuiltIn | Kind::External(_) => {}
        }
        parts.extend(self.certifies.then(|| "certified".to_owned()));
        short_digest(&parts.iter().map(String::as_bytes).collect::<Vec<_>>())
    }

    fn name_in_key(&self) -> String {
        let mut name = self.name.clone();
        if let Some(epsilon) = &self.epsilon {
            name += &format!(" ε={epsilon}");
        }
        match &self.threshold {
            Some(Threshold::Level(level)) => name += &format!(" T={level}"),
            Some(Threshold::Tau(tau)) => name += &format!(" τ={tau}"),
            Some(Threshold::Practice) => name += " τ=practice",
            Some(Threshold::Analysis) => name += " τ=analysis",

            Some(other) => name += &format!(" τ={other:?}"),
            None => {}
        }
        if let Some(order) = self.order.filter(|&order| order != Order::Given) {
            name += &format!(" {}", order.name());
        }
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected parts are those that the store's first format hashed.
    #[test]
    fn a_key_hashes_the_frozen_spelling_and_no_label() {
        let mut solver = Solver::named("best-fit", 0.5, Some(7));
        solver.label = Some("BF".into());
        solver.color = Some([1, 2, 3]);
        solver.epsilon = Some("0.25".parse().unwrap());
        solver.order = Some(Order::Shuffled);
        solver.params.0 = vec![("b".into(), 1.into()), ("a".into(), "x".into())];
        solver.set_repeat(3);
        for (threshold, spelled) in [
            (Threshold::Level("1/3".parse().unwrap()), "T=1/3"),
            (Threshold::Tau("0.1".parse().unwrap()), "τ=0.1"),
            (Threshold::Practice, "τ=practice"),
            (Threshold::Analysis, "τ=analysis"),
        ] {
            solver.threshold = Some(threshold);
            let name = format!("best-fit ε=0.25 {spelled} shuffled");
            let parts = [
                &name,
                "0.5 7",
                r#"params {"a":"x","b":1}"#,
                "repeat 3",
                "shuffle 2",
            ];
            assert_eq!(solver.key(), short_digest(&parts.map(str::as_bytes)));
        }
    }
}
