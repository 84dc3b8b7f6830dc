//! Two linked OneGUI modules: a theme that exports styles, and a screen whose buttons point to them.
//!
//!     cargo run --example onegui_modules

use polywire::Shared;
use polywire::onegui::{self, Modules, Options};
use serde::{Deserialize, Serialize};

#[derive(Debug, Serialize, Deserialize)]
struct Style {
    font: String,
    color: [u8; 3],
}

/// The module `theme`. Each field is an export.
#[derive(Serialize, Deserialize)]
struct Theme {
    plain: Shared<Style>,
    danger: Shared<Style>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Button {
    label: String,
    style: Shared<Style>,
}

/// The module `screen`.
#[derive(Serialize, Deserialize)]
struct Screen {
    title: String,
    buttons: Vec<Button>,
}

/// The modules that `screen` imports from, by name.
#[derive(Serialize, Deserialize)]
struct Imports {
    theme: Theme,
}

fn theme(font: &str) -> Theme {
    let style = |color| Shared::new(Style { font: font.into(), color });
    Theme { plain: style([20, 20, 20]), danger: style([200, 0, 0]) }
}

fn main() -> polywire::Result<()> {
    let serif = theme("Serif");
    let button =
        |label: &str, style: &Shared<Style>| Button { label: label.into(), style: style.clone() };
    let screen = Screen {
        title: "Unsaved changes".into(),
        buttons: vec![
            button("Save", &serif.plain),
            button("Back", &serif.plain),
            button("Discard", &serif.danger),
        ],
    };
    let theme_chunk = Options::new().to_module(&serif, &())?;
    let screen_chunk = Options::new().to_module(&screen, &Imports { theme: serif })?;
    for (_, import) in onegui::Document::from_bytes(&screen_chunk)?.data_imports() {
        println!("screen imports {import}");
    }

    let alone = Options::new().export("buttons").from_bytes::<Vec<Button>>(&screen_chunk);
    println!("without its theme: {}", alone.expect_err("the styles are in the other module"));

    // The screen holds no styles, so it takes those of whichever module is called `theme`.
    for chunk in [theme_chunk, Options::new().to_module(&theme("Mono"), &())?] {
        let mut modules = Modules::new();
        modules.insert("theme", chunk)?;
        let linked = Options::new().modules(modules);
        let title: String = linked.clone().export("title").from_bytes(&screen_chunk)?;
        let buttons: Vec<Button> = linked.export("buttons").from_bytes(&screen_chunk)?;
        assert!(Shared::ptr_eq(&buttons[0].style, &buttons[1].style));

        println!("{title}");
        for Button { label, style } in &buttons {
            println!("  {label}: {} {:?}", style.font, style.color);
        }
    }
    Ok(())
}
