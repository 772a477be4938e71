//! Datatypes that have no parameters, and whose fields are truth values or of the datatype itself.

use std::fmt::Write;

use super::{Encoder, Written};
use crate::tools::soundness::semantics::Meaning;
use crate::trusted::kernel::Term;

impl Encoder<'_> {
    /// The sorts of the fields of each constructor, if this is such a datatype.
    fn fields(&mut self, sort: Term) -> Option<Vec<Vec<Term>>> {
        let constructors = self.world.kernel.constructors(sort);
        let mut all = Vec::new();
        for constructor in constructors {
            let profile = self.world.profile(constructor).filter(|profile| profile.range == sort)?;
            all.push(
                Some(profile.domains).filter(|own| own.iter().all(|&field| field == sort || field == Term::BOOL))?,
            );
        }
        Some(all).filter(|all| !all.is_empty())
    }

    /// The name of the sort, which is declared if it is new.
    pub(super) fn datatype(&mut self, sort: Term) -> Option<String> {
        let fields = self.fields(sort)?;
        let (name, is_new) = self.name_of(format!("datatype {sort:?}"));
        if is_new {
            let mut constructors = String::new();
            for (i, own) in fields.iter().enumerate() {
                let field = |(j, &field): (usize, &Term)| {
                    format!(" ({name}.{i}.{j} {})", if field == sort { &name } else { "Bool" })
                };
                let _ = write!(constructors, "({name}.{i}{})", own.iter().enumerate().map(field).collect::<String>());
            }
            let _ = writeln!(self.declarations, "(declare-datatypes (({name} 0)) (({constructors})))");
        }
        Some(name)
    }

    /// A constructor, a selector, a tester or an updater with all its arguments.
    pub(super) fn on_datatype(&mut self, term: Term) -> Written<Option<String>> {
        let (head, mut arguments) = self.world.kernel.terms.spine(term);
        let mut meaning = self.world.meaning(head);
        if meaning.arity() != arguments.len() {
            return Ok(None);
        }
        let is_indexed =
            matches!((meaning, self.world.kernel.name(head)), (Meaning::Operator { .. }, Some("is" | "update")));
        let symbol = if is_indexed { arguments.remove(0) } else { head };
        meaning = self.world.meaning(symbol);
        let sort = match (meaning, self.world.profile(symbol)) {
            (Meaning::Constructor { .. }, Some(profile)) => profile.range,
            (Meaning::Selector { .. }, Some(profile)) => profile.domains[0],
            _ => return Ok(None),
        };
        let is_own = !is_indexed || self.type_of(arguments[0]) == Some(sort);
        let (true, Some(name), Some(fields)) = (is_own, self.datatype(sort), self.fields(sort)) else {
            return Ok(None);
        };
        let values = self.values(&arguments)?;
        Ok(Some(match (meaning, is_indexed, &values[..]) {
            (Meaning::Constructor { index, .. }, false, []) => format!("{name}.{index}"),
            (Meaning::Constructor { index, .. }, false, _) => format!("({name}.{index} {})", values.join(" ")),
            (Meaning::Constructor { index, .. }, true, [tested]) => format!("((_ is {name}.{index}) {tested})"),
            (Meaning::Selector { constructor, field }, false, [whole]) => {
                format!("({name}.{constructor}.{field} {whole})")
            }
            (Meaning::Selector { constructor, field }, true, [whole, new])
                if self.type_of(arguments[1]) == Some(fields[constructor][field]) =>
            {
                let part =
                    |j| if j == field { format!(" {new}") } else { format!(" ({name}.{constructor}.{j} {whole})") };
                let parts: String = (0..fields[constructor].len()).map(part).collect();
                format!("(ite ((_ is {name}.{constructor}) {whole}) ({name}.{constructor}{parts}) {whole})")
            }
            _ => return Ok(None),
        }))
    }
}
