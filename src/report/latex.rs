//! A sheet as a LaTeX float that needs the package booktabs and no other.

use super::sheet::{Emphasis, Entry, Grid, Sheet};

/// A float cannot break across pages, so a longer table goes on in another.
const ROWS_ON_A_PAGE: usize = 56;

/// About as many letters as fit one column of a two-column page, in the table's size.
const LETTERS_IN_A_COLUMN: usize = 58;

const SYMBOLS: &[(char, &str)] = &[
    ('\\', r"\textbackslash{}"),
    ('~', r"\textasciitilde{}"),
    ('^', r"\textasciicircum{}"),
    ('<', "$<$"),
    ('>', "$>$"),
    ('|', "$|$"),
    ('"', "''"),
    // In braces, these cannot be read as arguments of the line break before them.
    ('[', "{[}"),
    (']', "{]}"),
    ('*', "{*}"),
    ('`', r"\`{}"),
    ('–', "--"),
    ('—', "---"),
    ('−', "$-$"),
    ('±', r"$\pm$"),
    ('×', r"$\times$"),
    ('·', r"$\cdot$"),
    ('≤', r"$\leq$"),
    ('≥', r"$\geq$"),
    ('²', r"\textsuperscript{2}"),
    ('†', r"$\dagger$"),
    ('‡', r"$\ddagger$"),
    ('§', r"$\mathsection$"),
    ('△', r"$\triangle$"),
    ('⋆', r"$\star$"),
    ('✓', r"$\surd$"),
    ('✗', r"$\times$"),
    ('α', r"$\alpha$"),
    ('λ', r"$\lambda$"),
    ('µ', r"$\mu$"),
    ('…', r"\dots{}"),
    ('‘', "`"),
    ('’', "'"),
    ('“', "``"),
    ('”', "''"),
];

/// Whatever `text` holds is printed, and none of it is run.
fn escaped(text: &str) -> String {
    let one = |letter: char| match letter {
        _ if let Some((_, command)) = SYMBOLS.iter().find(|known| known.0 == letter) => {
            (*command).to_owned()
        }
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{letter}"),
        _ if letter.is_control() || letter.is_whitespace() => " ".to_owned(),
        ' '..='~' => letter.to_string(),
        'À'..='ÿ' if !"ÐðÞþ÷".contains(letter) => letter.to_string(),
        // pdfLaTeX stops at a letter that its fonts lack; XeLaTeX and LuaLaTeX take any.
        _ => format!("\\ifdefined\\Umathchar {letter}\\else{{[U+{:04X}]}}\\fi{{}}", letter as u32),
    };
    text.chars().map(one).collect()
}

fn entry(entry: &Entry) -> String {
    let text = match entry.text.strip_prefix('-').filter(|rest| rest.parse::<f64>().is_ok()) {
        Some(size) => format!("$-${size}"),
        None => escaped(&entry.text),
    };
    let mut text = match entry.emphasis {
        Emphasis::Bold => format!("\\textbf{{{text}}}"),
        Emphasis::Code => format!("\\texttt{{{text}}}"),
        Emphasis::Repeated => String::new(),
        _ => text,
    };
    for more in [&entry.spread, &entry.warning].into_iter().filter(|more| !more.is_empty()) {
        text += &format!(" {}", escaped(more));
    }
    if !entry.marks.is_empty() {
        text += &format!("\\rlap{{\\textsuperscript{{{}}}}}", escaped(&entry.marks));
    }
    text
}

fn line(cells: impl Iterator<Item = String>) -> String {
    format!("{} \\\\\n", cells.collect::<Vec<_>>().join(" & "))
}

/// From the start of the tabular to the rule under its headings.
fn head(title: &str, grid: &Grid) -> String {
    let sides = grid.columns.iter().map(|column| if column.is_number { 'r' } else { 'l' });
    let mut text = match title {
        "" => String::new(),
        title => format!("{}\\par\\smallskip\n", escaped(title)),
    };
    text += &format!("\\begin{{tabular}}{{{}}}\n\\toprule\n", sides.collect::<String>());
    let groups = grid.groups();
    if !groups.is_empty() {
        text += &line(groups.iter().map(|run| {
            format!("\\multicolumn{{{}}}{{c}}{{{}}}", run.len(), escaped(&run[0].group))
        }));
        let mut end = 0;
        for run in groups {
            end += run.len();
            if !run[0].group.is_empty() {
                text += &format!("\\cmidrule(lr){{{}-{end}}}\n", end + 1 - run.len());
            }
        }
    }
    text + &line(grid.columns.iter().map(|column| escaped(&column.text))) + "\\midrule\n"
}

fn letters_across(grid: &Grid) -> usize {
    let widest = |column: usize| {
        let entries = grid.blocks.iter().flatten().filter_map(|row| row.get(column));
        let texts = entries.map(Entry::plain).chain([grid.columns[column].text.clone()]);
        texts.map(|text| text.chars().count() + 2).max().unwrap_or(0)
    };
    (0..grid.columns.len()).map(widest).sum()
}

impl Sheet {
    pub fn latex(&self) -> String {
        const FOOT: &str = "\\bottomrule\n\\end{tabular}\\par\\medskip\n";
        let is_wide = self.grids.iter().any(|grid| letters_across(grid) > LETTERS_IN_A_COLUMN);
        let float = if is_wide { "table*" } else { "table" };
        let open = |caption: &str| {
            format!(
                "\\begin{{{float}}}\n\\caption{{{}}}\n\\smallskip\\centering\\footnotesize\\setlength{{\\tabcolsep}}{{5pt}}\n",
                escaped(caption.trim())
            )
        };
        let close = format!("\\end{{{float}}}\n");
        let mut text = "% Needs \\usepackage{booktabs}\n".to_owned()
            + &open(&format!("{} {}", self.title, self.caption));
        let mut on_page = 0;
        for (title, grid) in self.lettered() {
            text += &head(&title, grid);
            for (number, block) in grid.blocks.iter().enumerate() {
                for (index, row) in block.iter().enumerate() {
                    if on_page == ROWS_ON_A_PAGE {
                        on_page = 0;
                        text += &format!("{FOOT}{close}\\addtocounter{{table}}{{-1}}\n");
                        text += &(open("Continued.") + &head(&title, grid));
                    } else if index == 0 && number > 0 {
                        text += "\\addlinespace\n";
                    }
                    text += &line(row.iter().map(entry));
                    on_page += 1;
                }
            }
            text += FOOT;
        }
        if !self.notes.is_empty() {
            text += &format!("\\parbox{{\\linewidth}}{{{}}}\n", escaped(&self.notes.join(" ")));
        }
        text + &close
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::sheet::Heading;

    #[test]
    fn no_text_becomes_a_command_or_a_column() {
        assert_eq!(
            escaped("\\input{x} 5% a_b & ^^5c\n\n[é]"),
            r"\textbackslash{}input\{x\} 5\% a\_b \& \textasciicircum{}\textasciicircum{}5c  {[}é{]}"
        );
        assert!(escaped("日").contains("[U+65E5]"));
    }

    #[test]
    fn a_long_table_goes_on_under_the_same_number_and_loses_no_row() {
        let rows = (0..130).map(|number| vec![Entry::from(format!("row{number}"))]).collect();
        let grid =
            Grid { columns: vec![Heading::words("Name")], blocks: vec![rows], ..Grid::default() };
        let text = Sheet { grids: vec![grid], ..Sheet::default() }.latex();
        let counts = ["\\begin{table}", "\\addtocounter", "Name", "row"]
            .map(|part| text.matches(part).count());
        assert_eq!(counts, [3, 2, 3, 130]);
    }
}
