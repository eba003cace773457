//! Text for pdflatex with no extra package. Nothing in it is read as a command.

use super::text::{code_point, printable};

const GREEK: [(char, &str); 36] = [
    ('α', "alpha"),
    ('β', "beta"),
    ('γ', "gamma"),
    ('δ', "delta"),
    ('ε', "varepsilon"),
    ('ϵ', "epsilon"),
    ('ζ', "zeta"),
    ('η', "eta"),
    ('θ', "theta"),
    ('ι', "iota"),
    ('κ', "kappa"),
    ('λ', "lambda"),
    ('μ', "mu"),
    ('µ', "mu"),
    ('ν', "nu"),
    ('ξ', "xi"),
    ('π', "pi"),
    ('ρ', "rho"),
    ('σ', "sigma"),
    ('τ', "tau"),
    ('υ', "upsilon"),
    ('φ', "varphi"),
    ('χ', "chi"),
    ('ψ', "psi"),
    ('ω', "omega"),
    ('Γ', "Gamma"),
    ('Δ', "Delta"),
    ('Θ', "Theta"),
    ('Λ', "Lambda"),
    ('Ξ', "Xi"),
    ('Π', "Pi"),
    ('Σ', "Sigma"),
    ('Φ', "Phi"),
    ('Ψ', "Psi"),
    ('Ω', "Omega"),
    ('ℓ', "ell"),
];

const OPERATORS: [(char, &str); 22] = [
    ('<', "<"),
    ('>', ">"),
    ('|', "|"),
    ('±', r"\pm"),
    ('×', r"\times"),
    ('÷', r"\div"),
    ('·', r"\cdot"),
    ('−', "-"),
    ('≤', r"\le"),
    ('≥', r"\ge"),
    ('≠', r"\ne"),
    ('≈', r"\approx"),
    ('∞', r"\infty"),
    ('∈', r"\in"),
    ('→', r"\to"),
    ('↑', r"\uparrow"),
    ('↓', r"\downarrow"),
    ('↕', r"\updownarrow"),
    ('√', r"\surd"),
    ('²', "^2"),
    ('³', "^3"),
    ('°', r"^\circ"),
];

/// The letters that are variables in bin packing.
const VARIABLES: [char; 5] = ['n', 'G', 'U', 'T', 'C'];

/// Escapes text for LaTeX. Symbols are set as mathematics, and a letter that pdflatex lacks is
/// shown by its code point.
pub fn latex_safe(text: &str) -> String {
    let letters: Vec<char> = printable(text).chars().collect();
    let mut out = String::new();
    let mut was_symbol = false;
    for (place, &letter) in letters.iter().enumerate() {
        let greek = GREEK
            .iter()
            .find(|known| known.0 == letter)
            .map(|known| format!("\\{}", known.1));
        let symbol = greek.or_else(|| is_variable(&letters, place).then(|| letter.to_string()));
        let operator = OPERATORS
            .iter()
            .find(|known| known.0 == letter)
            .map(|known| known.1);
        out += &match (&symbol, operator) {
            (Some(symbol), _) => format!("${symbol}$"),
            (_, Some(operator)) => format!("${operator}$"),
            _ if letter == '=' && was_symbol => "${}={}$".into(),
            // Two hyphens would join into a dash.
            _ if letter == '-' && letters.get(place + 1) == Some(&'-') => "-{}".into(),
            _ => plain(letter),
        };
        was_symbol = symbol.is_some();
    }
    out
}

/// Whether the letter stands alone or after β, in a formula or as the whole text.
fn is_variable(letters: &[char], place: usize) -> bool {
    let before = place.checked_sub(1).map(|before| letters[before]);
    let after = letters.get(place + 1);
    let next_sign = letters[place + 1..]
        .iter()
        .take(2)
        .find(|&&letter| letter != ' ');
    let is_alone = !before.is_some_and(char::is_alphanumeric)
        && !after.is_some_and(|after| after.is_alphanumeric());
    let is_in_formula = letters.len() == 1 || next_sign.is_some_and(|&sign| "=<>≤≥".contains(sign));
    VARIABLES.contains(&letters[place]) && is_alone && is_in_formula
        || (before, letters[place]) == (Some('β'), 'G')
}

fn plain(letter: char) -> String {
    match letter {
        '%' | '_' | '$' | '&' | '#' | '{' | '}' => format!("\\{letter}"),
        '[' | ']' | '*' | '`' => format!("{{{letter}}}"),
        '\\' => r"\textbackslash{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '"' => r#"\texttt{"}"#.into(),
        '†' => r"$\dagger$".into(),
        '‡' => r"$\ddagger$".into(),
        '§' => r"$\mathsection$".into(),
        '¶' => r"$\mathparagraph$".into(),
        '–' => "--".into(),
        '—' => "---".into(),
        '‘' => "`".into(),
        '’' => "'".into(),
        '“' => "``".into(),
        '”' => "''".into(),
        '…' => r"\dots{}".into(),
        '\u{a0}' => "~".into(),
        ' '..='~' => letter.to_string(),
        'À'..='ÿ' if !"ÐÞðþ".contains(letter) => letter.to_string(),
        _ => format!("{{{}}}", code_point(letter)),
    }
}

#[cfg(test)]
mod tests {
    use super::latex_safe;

    #[test]
    fn symbols_become_mathematics_and_commands_stay_text() {
        assert_eq!(latex_safe("βG ≤ 1, n = 5"), r"$\beta$$G$ $\le$ 1, $n$ = 5");
        assert_eq!(latex_safe("Gap in n runs"), "Gap in n runs");
        assert_eq!(
            latex_safe(r"\input{x} --"),
            r"\textbackslash{}input\{x\} -{}-"
        );
    }
}
