//! What terms are made of: the symbols that have a meaning, and what a rule and its programs mention.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::tools::soundness::instance::Form;
use crate::tools::soundness::semantics::{Meaning, Sort, World};
use crate::trusted::kernel::{Attribute, Bindings, Kernel, Kind, Term};

const HOLES: usize = 1500;
const CONSTANTS_OF_A_SORT: usize = 3;
/// The same, where a long input is to have different ones.
const MANY_CONSTANTS: usize = 40;

/// The symbols that write the values which have no literal, beside constructors.
const VALUE_SYMBOLS: &str = "seq.empty seq.unit str.++ set.empty set.singleton set.union tuple tuple.unit const \
                             str.to_re re.allchar re.none re.all re.range";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Production {
    Symbol(Term),
    /// A pattern of a rule or program.
    Shape(Term),
}

/// The ways to make a term whose type has one head.
#[derive(Default)]
struct Productions {
    near: Vec<Production>,
    all: Vec<Term>,
    values: Vec<Term>,
}

/// All its terms are lasting.
pub(crate) struct Vocabulary {
    /// Parameters that follow each other in the store.
    pub(super) holes: Vec<Term>,
    symbols: Vec<Term>,
    productions: FxHashMap<Term, Productions>,
    /// For a symbol with a sort parameter, the sorts that it takes, if those are not all.
    pub(super) restricted: FxHashMap<Term, Vec<Term>>,
    sorts: Vec<Term>,
    near_sorts: Vec<Term>,
    /// Those of the sorts that the signature declares for a calculus of its own.
    own_sorts: Vec<Term>,
    pub(super) datatypes: Vec<Term>,
    pub(super) character: Option<Term>,
    /// Int and Real.
    pub(super) numeric: Option<(Term, Term)>,
    /// What the rule and its programs mention.
    literals: Vec<Term>,
    pub(super) variables: Vec<Term>,
    pub(super) has_binders: bool,
    pub(super) has_vectors: bool,
    constants: FxHashMap<Term, Vec<Term>>,
    operators: FxHashMap<Term, &'static str>,
    /// What is known of [`Vocabulary::leads_to`].
    leads: FxHashMap<(Term, Term), bool>,
    /// `eo::nil`.
    pub(super) nil: Term,
}

impl Vocabulary {
    /// `symbols` are the constants to make terms of, and `sorts` are some types that have values.
    pub(crate) fn new(world: &mut World, forms: &[Form], mut symbols: Vec<Term>, mut sorts: Vec<Term>) -> Vocabulary {
        symbols.retain(|&symbol| !matches!(world.meaning(symbol), Meaning::None));
        sorts.retain(|&ty| world.sort(ty).is_some());
        let programs: Vec<Term> = forms.iter().map(|form| form.program).collect();
        let mut mentioned = world.mentioned(programs.clone());
        let with_meanings = world.mentioned_with_meanings(programs);
        let (own_sorts, constructors) = calculus(world, &with_meanings);
        symbols.retain(|symbol| !constructors.contains(symbol));
        symbols.extend(&constructors);
        sorts.extend(&own_sorts);
        mentioned.extend(own_sorts.iter().chain(&constructors));
        let mut of_sort = |wanted: Sort| sorts.iter().copied().find(|&ty| world.sort(ty) == Some(wanted));
        let (numeric, string) = (of_sort(Sort::Int).zip(of_sort(Sort::Real)), of_sort(Sort::String));
        let kernel = &world.kernel;
        let of_kind = |kind| mentioned.iter().copied().filter(move |&t| kernel.terms.kind(t) == kind);
        let mut vocabulary = Vocabulary {
            literals: of_kind(Kind::Literal).collect(),
            variables: of_kind(Kind::Variable).filter(|&variable| kernel.terms.is_value(variable)).collect(),
            has_binders: mentioned.iter().any(|&term| is_about_variables(kernel, term)),
            has_vectors: mentioned.iter().any(|&term| kernel.name(term) == Some("BitVec")),
            character: string.and_then(|string| kernel.terms.children(string)).map(|(_, element)| element),
            operators: kernel.operators().map(|(name, term)| (term, name)).collect(),
            nil: kernel.operator_named("eo::nil"),
            datatypes: sorts.iter().copied().filter(|&ty| world.sort(ty) == Some(Sort::Data)).collect(),
            holes: (0..HOLES).map(|_| world.kernel.parameter("_", Term::ANY)).collect(),
            productions: FxHashMap::default(),
            restricted: FxHashMap::default(),
            constants: FxHashMap::default(),
            leads: FxHashMap::default(),
            near_sorts: Vec::new(),
            own_sorts,
            numeric,
            symbols,
            sorts,
        };
        vocabulary.classify(world, &mentioned);
        world.kernel.commit();
        vocabulary
    }

    /// Files each symbol, and each shape that is mentioned, under the heads of the types that it can have.
    fn classify(&mut self, world: &mut World, mentioned: &[Term]) {
        let near: FxHashSet<Term> = mentioned.iter().copied().collect();
        let about_data =
            mentioned.iter().any(|&t| world.kernel.name(t).is_some_and(|name| name.starts_with("eo::dt_")));
        let (mut ranges, mut near_heads) = (FxHashMap::default(), near.clone());
        for symbol in self.symbols.clone() {
            let Some(profile) = world.profile(symbol) else { continue };
            let allowed = self.allowed_sorts(world, symbol);
            let range = result_type(&world.kernel, profile.range);
            let head_of = |&ty: &Term| world.kernel.terms.spine(ty).0;
            let generic = matches!(world.kernel.terms.kind(range), Kind::Parameter | Kind::Call);
            let mut heads: Vec<Term> =
                if generic { allowed.iter().map(head_of).collect() } else { vec![head_of(&range)] };
            // Syntax is made by its constructors alone.
            heads.retain(|&head| !generic || !world.is_syntax(head));
            heads.sort_unstable();
            heads.dedup();
            // A variable can hide in an opaque argument.
            let hides = self.has_binders && matches!(world.kernel.attribute(symbol), Attribute::Opaque(_));
            let is_near = near.contains(&symbol) || hides || world.is_own(symbol) && about_data;
            if is_near {
                near_heads.extend(profile.domains.iter().map(|&ty| world.kernel.terms.spine(ty).0));
            }
            if allowed.len() < self.sorts.len() {
                near_heads.extend(allowed.iter().filter(|_| is_near));
                self.restricted.insert(symbol, allowed);
            }
            let is_leaf = world.is_syntax(range) && !profile.domains.iter().any(|&ty| world.is_syntax(ty));
            let writes_values = is_leaf
                || matches!(world.meaning(symbol), Meaning::Constructor { .. })
                || VALUE_SYMBOLS.split(' ').any(|name| world.kernel.name(symbol) == Some(name));
            for &head in &heads {
                let productions = self.productions.entry(head).or_default();
                productions.all.push(symbol);
                productions.near.extend([Production::Symbol(symbol); 2].iter().filter(|_| is_near));
                productions.values.extend(writes_values.then_some(symbol));
            }
            ranges.insert(symbol, heads);
        }
        for &term in mentioned {
            let (head, arguments) = world.kernel.terms.spine(term);
            let terms = &world.kernel.terms;
            let telling = !terms.is_stuck(term) && arguments.iter().any(|&part| terms.kind(part) != Kind::Parameter);
            let small = telling && terms.subterms(&[term], |_| true).len() < 30;
            if small && arguments.len() == world.arity(head) {
                for head in ranges.get(&head).into_iter().flatten() {
                    self.productions.entry(*head).or_default().near.push(Production::Shape(term));
                }
            }
        }
        let is_near = |ty: &Term| near_heads.contains(&world.kernel.terms.spine(*ty).0);
        self.near_sorts = self.sorts.iter().copied().filter(is_near).collect();
    }

    /// The sorts that the symbol's first sort parameter can be.
    fn allowed_sorts(&self, world: &mut World, symbol: Term) -> Vec<Term> {
        let ty = world.type_of(symbol).unwrap_or(Term::ANY);
        let &[parameter] = &world.kernel.terms.parameters(&[ty])[..] else { return self.sorts.clone() };
        let mut allowed = self.sorts.clone();
        if world.kernel.terms.is_stuck(ty) && world.type_of(parameter) == Some(Term::TYPE) {
            let kernel = &mut world.kernel;
            let instance = |kernel: &mut Kernel, sort| kernel.instantiate(ty, Bindings::from_iter([(parameter, sort)]));
            allowed.retain(|&sort| instance(kernel, sort).is_ok_and(|instance| kernel.terms.is_value(instance)));
        }
        if allowed.is_empty() { self.sorts.clone() } else { allowed }
    }

    /// Whether this part of a program mentions the symbol, or calls a program that does.
    pub(super) fn leads_to(&mut self, world: &mut World, body: Term, symbol: Term) -> bool {
        *self.leads.entry((body, symbol)).or_insert_with(|| world.mentioned(vec![body]).contains(&symbol))
    }

    /// The name of a built-in operator, and nothing for a program.
    pub(super) fn operator(&self, callee: Term) -> &'static str {
        self.operators.get(&callee).copied().unwrap_or_default()
    }

    pub(crate) fn named(&self, world: &World, name: &str) -> Option<Term> {
        self.symbols.iter().copied().find(|&symbol| world.kernel.name(symbol) == Some(name))
    }

    /// Whether terms of this type are made of constructors and atoms, and have no values.
    pub(crate) fn is_syntax(&self, world: &mut World, ty: Term) -> bool {
        let head = world.kernel.terms.spine(ty).0;
        self.own_sorts.iter().any(|&own| world.kernel.terms.spine(own).0 == head) && world.is_syntax(ty)
    }

    pub(super) fn any_sort(&self, world: &mut World) -> Term {
        let near = world.rng.choice(&self.near_sorts).filter(|_| world.rng.u32(..10) < 6);
        near.or_else(|| world.rng.choice(&self.sorts)).copied().unwrap_or(Term::BOOL)
    }

    /// One over which a quantifier is often decided.
    pub(super) fn small_sort(&self, world: &mut World) -> Term {
        let small = |ty: &Term| matches!(world.sort(*ty), Some(Sort::Bool | Sort::Uninterpreted));
        let all: Vec<Term> = self.sorts.iter().copied().filter(small).collect();
        world.rng.choice(all).unwrap_or(Term::BOOL)
    }

    pub(super) fn production(&self, world: &mut World, ty: Term, near: u32) -> Option<Production> {
        let range = world.kernel.domains_and_range(ty).1;
        if range != ty && world.rng.bool() {
            return self.named(world, "lambda").map(Production::Symbol);
        }
        let productions = self.productions.get(&world.kernel.terms.spine(range).0)?;
        let near = world.rng.choice(&productions.near).copied().filter(|_| world.rng.u32(..100) < near);
        near.or_else(|| world.rng.choice(&productions.all).copied().map(Production::Symbol))
    }

    pub(super) fn value_production(&self, world: &mut World, ty: Term) -> Option<Term> {
        world.rng.choice(&self.productions.get(&world.kernel.terms.spine(ty).0)?.values).copied()
    }

    /// One of the literals of this type that are mentioned.
    pub(super) fn literal(&self, world: &mut World, ty: Term) -> Option<Term> {
        (0..4).find_map(|_| world.rng.choice(&self.literals).copied().filter(|&term| world.type_of(term) == Some(ty)))
    }

    /// An uninterpreted constant.
    pub(crate) fn constant(&mut self, world: &mut World, ty: Term) -> Term {
        let number = world.rng.usize(..CONSTANTS_OF_A_SORT);
        self.numbered_constant(world, ty, number)
    }

    /// The constants with different numbers differ, as far as there are enough.
    pub(super) fn numbered_constant(&mut self, world: &mut World, ty: Term, number: usize) -> Term {
        let number = number % MANY_CONSTANTS;
        let constants = self.constants.entry(ty).or_default();
        while constants.len() <= number {
            constants.push(world.kernel.declare("", ty));
        }
        constants[number]
    }
}

/// The signature's own sorts that its own symbols among these terms take, and the constructors of those sorts.
fn calculus(world: &mut World, mentioned: &[Term]) -> (Vec<Term>, Vec<Term>) {
    let mut pending = Vec::new();
    for &symbol in mentioned {
        if matches!(world.meaning(symbol), Meaning::Program { .. }) || world.lacks_meaning(symbol) {
            pending.extend(world.profile(symbol).map(|profile| profile.domains).unwrap_or_default());
        }
    }
    let (mut sorts, mut constructors) = (Vec::new(), Vec::new());
    while let Some(ty) = pending.pop() {
        let head = world.kernel.terms.spine(ty).0;
        let mut found = world.constructor_symbols(ty);
        if sorts.contains(&ty) || world.is_own(head) || found.is_empty() && !world.is_syntax(ty) {
            continue;
        }
        sorts.push(ty);
        for &symbol in mentioned {
            if world.kernel.terms.kind(symbol) == Kind::Constant
                && matches!(world.meaning(symbol), Meaning::None | Meaning::Program { .. })
                && world.profile(symbol).is_some_and(|profile| world.kernel.terms.spine(profile.range).0 == head)
            {
                found.push(symbol);
            }
        }
        for symbol in found {
            if let Some(profile) = world.profile(symbol).filter(|_| !constructors.contains(&symbol)) {
                pending.extend(profile.domains.into_iter().chain([profile.range]));
                constructors.push(symbol);
            }
        }
    }
    sorts.retain(|&ty| world.kernel.terms.is_value(ty));
    (sorts, constructors)
}

fn is_about_variables(kernel: &Kernel, term: Term) -> bool {
    let operator = kernel.terms.kind(term) == Kind::Operator;
    let names = ["eo::is_var", "kanon::free_vars", "kanon::substitute", "kanon::alpha_equal"];
    matches!(kernel.attribute(term), Attribute::Binder(_))
        || operator && names.contains(&kernel.name(term).unwrap_or(""))
}

/// A type without the calls around it that only check something and give their last argument.
pub(super) fn result_type(kernel: &Kernel, mut ty: Term) -> Term {
    while let Some((callee, arguments)) = kernel.terms.split(Kind::Call, ty) {
        let cases = kernel.program(callee).and_then(|program| program.cases.as_ref());
        let passes = cases.is_some_and(|cases| cases.iter().all(|case| case.patterns.last() == Some(&case.result)));
        match kernel.terms.tuple_items(arguments).last() {
            Some(last) if passes || callee == kernel.requires() => ty = last,
            _ => break,
        }
    }
    ty
}
