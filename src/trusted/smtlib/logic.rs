//! What the name of a logic says about how a problem is read: which names z3 and cvc5 keep for its theories.

const CORE: &str = "true false not and or xor => = distinct ite";
const ARITHMETIC: &str = "+ - * < <= > >= ^";
const INTEGERS: &str = "div mod abs";
const CONVERSIONS: &str = "to_real to_int is_int";
const BIT_VECTORS: &str = "concat bvnot bvand bvor bvxor bvnand bvnor bvxnor bvcomp bvneg bvadd bvsub bvmul bvudiv \
    bvurem bvsdiv bvsrem bvsmod bvshl bvlshr bvashr bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge bvnego bvuaddo \
    bvsaddo bvusubo bvssubo bvumulo bvsmulo bvsdivo bvredand bvredor bv2nat ubv_to_int sbv_to_int";
const STRINGS: &str = "str.++ str.len str.at str.substr str.prefixof str.suffixof str.contains str.indexof str.replace \
    str.replace_all str.replace_re str.replace_re_all str.< str.<= str.is_digit str.from_code str.to_code str.from_int \
    str.to_int str.to_re str.in_re re.none re.all re.allchar re.range re.union re.inter re.++ re.diff re.comp re.opt \
    re.* re.+ seq.++ seq.len seq.at seq.nth seq.unit seq.empty seq.extract seq.prefixof seq.suffixof seq.contains \
    seq.indexof seq.replace seq.replace_all";

/// The other functions of cvc5. One that ends in a dot stands for all that start so.
const EXTENSIONS: &str = "bag. ff. fp. int. nullable. re. rel. seq. set. str. table. tuple. bag fp tuple eqrange bvite \
    bvultbv bvsltbv div_total mod_total /_total piand pto sep wand exp sqrt sin cos tan csc sec cot arcsin arccos \
    arctan arccsc arcsec arccot";

/// The other functions of z3, less those with a dot in their names or `bv` at the start.
const OF_Z3: &str = "** Char acos acosh arctan2 array-ext asin asinh at-least at-most atan atan2 atanh bit2bool char \
    choice complement const cosh default div0 equals equiv ext_rotate_left ext_rotate_right extract if iff implies \
    int2bv int_to_bv intersection ln log map mkbv mod0 pbeq pbge pble rem repeat rotate_left rotate_right setminus \
    sign_extend sinh subset tanh to_fp to_fp_unsigned to_ieee_bv union zero_extend && ~";

/// Whether z3 may have a function of this name, whatever the logic.
pub(super) fn is_function_of_z3(name: &str) -> bool {
    let is_in_family = extension_family(name).is_some() || name.starts_with("char.") || name.starts_with("complex.");
    is_in_family || name.starts_with("bv") || is_among(name, OF_Z3) || SmtLogic::named("ALL").has_function(name)
}

/// Whether the name is one of these, which have spaces between them.
fn is_among(name: &str, names: &str) -> bool {
    names.split(' ').any(|other| other == name)
}

fn extension_family(name: &str) -> Option<&'static str> {
    let family = name.split_inclusive('.').next()?;
    EXTENSIONS.split(' ').find(|&extension| extension == family)
}

const FLOATING_POINT_SORTS: &str = "Float16 Float32 Float64 Float128 RoundingMode";

/// Whether z3 may have a sort of this name without arguments, whatever the logic.
pub(super) fn is_sort_of_z3(name: &str) -> bool {
    is_among(name, "bool Complex Int Proof Real RegLan String StringSequence Unicode")
        || is_among(name, FLOATING_POINT_SORTS)
}

/// What the name of a logic is made of. Where one starts with another, the longer comes first.
const PARTS: &str = "HO_ QF_ SEP_ SAT ALL AX A UF C BV FF FP FS DT S IDL RDL IRDL LIA LRA LIRA NIA NRAT NRA NIRAT NIRA";

/// cvc5 takes the parts in any order. A letter that starts none is passed over, as in the logics that only z3 has.
fn parts_of(mut name: &str) -> Vec<&'static str> {
    let mut parts = Vec::new();
    while let Some(first) = name.chars().next() {
        match PARTS.split(' ').find(|&part| name.starts_with(part)) {
            Some(part) => {
                parts.push(part);
                name = &name[part.len()..];
            }
            None => name = &name[first.len_utf8()..],
        }
    }
    parts
}

#[derive(Clone, Copy)]
pub(super) struct SmtLogic {
    pub(super) higher_order: bool,
    /// Whether it has a theory that the bundled signatures lack.
    extended: bool,
    integers: bool,
    reals: bool,
    arrays: bool,
    bit_vectors: bool,
    strings: bool,
    sets: bool,
    floating_point: bool,
}

impl SmtLogic {
    pub(super) fn named(name: &str) -> SmtLogic {
        let parts = parts_of(name);
        let has = |wanted: &str| parts.iter().any(|&part| part == "ALL" || is_among(part, wanted));
        SmtLogic {
            higher_order: parts.contains(&"HO_"),
            extended: has("FF FP FS NRAT NIRAT SEP_"),
            integers: has("IDL IRDL LIA LIRA NIA NIRA NIRAT"),
            reals: has("RDL IRDL LRA LIRA NRA NRAT NIRA NIRAT"),
            arrays: has("A AX"),
            bit_vectors: has("BV"),
            strings: has("S"),
            sets: has("FS SEP_"),
            floating_point: has("FP"),
        }
    }

    pub(super) fn numerals_are_reals(self) -> bool {
        self.reals && !self.integers
    }

    /// Whether z3 and cvc5 both have a function of this name in the logic, and so refuse another.
    pub(super) fn has_function(self, name: &str) -> bool {
        let theories = [
            (true, CORE),
            (self.integers || self.reals, ARITHMETIC),
            (self.integers, INTEGERS),
            (self.reals, "/"),
            (self.integers && self.reals, CONVERSIONS),
            (self.arrays, "select store"),
            (self.bit_vectors, BIT_VECTORS),
            (self.strings, STRINGS),
        ];
        theories.iter().any(|&(present, names)| present && is_among(name, names))
    }

    /// Whether cvc5 may have a function of this name in the logic. `is_known` tells whether the signature has one.
    pub(super) fn cvc5_has_function(self, name: &str, is_known: bool) -> bool {
        // cvc5 has `abs` for reals, and bit-vectors wherever it has floating point.
        let wider = SmtLogic { bit_vectors: self.bit_vectors || self.floating_point, ..self };
        if wider.has_function(name) || self.reals && name == "abs" || self.higher_order && is_among(name, "@ lambda") {
            return true;
        }
        match extension_family(name) {
            None => false,
            Some("eqrange" | "int." | "nullable." | "piand" | "tuple.") => true,
            Some("re." | "seq." | "str.") if self.strings => true,
            Some(_) => self.extended || is_known,
        }
    }

    /// Whether z3 and cvc5 both have a sort of this name in the logic.
    pub(super) fn has_sort(self, name: &str) -> bool {
        match name {
            "Bool" => true,
            "Int" => self.integers || self.strings,
            "Real" => self.reals,
            "Array" => self.arrays,
            "String" | "RegLan" | "Seq" => self.strings,
            _ => self.floating_point && is_among(name, FLOATING_POINT_SORTS),
        }
    }

    /// Whether cvc5 takes this name at the head of a sort for a theory's, whatever the problem has made of it.
    pub(super) fn cvc5_applies_sort(self, name: &str) -> bool {
        match name {
            "->" => self.higher_order,
            "Set" | "Bag" => self.sets,
            "Tuple" | "Nullable" => true,
            _ => false,
        }
    }
}
