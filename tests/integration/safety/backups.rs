//! Daily backups, the programs that make them, and the files in deploy/.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use nix::sys::signal::Signal;

use crate::support::*;

const FAMILY: &str = "family_id,relationship,first_name,last_name,date_of_birth,gender,phone
F1,self,Arjun,Iyer,1990-01-01,male,+915550100200
F1,spouse,Meera,Iyer,1992-04-15,female,";

fn names_in(folder: &Path) -> Vec<String> {
    let entries = folder.read_dir().into_iter().flatten();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

async fn backed_up(admin: &Client) {
    eventually("a backup", async || {
        admin.get("/backups").await.ok()["backed_up_at"].as_str().map(drop)
    })
    .await;
}

#[tokio::test]
async fn on_a_plain_serve_a_family_is_imported_pays_is_activated_and_has_its_certificate_after_a_restore()
 {
    let folder = tempfile::tempdir().unwrap();
    let (old, new) = (folder.path().join("old"), folder.path().join("new"));
    let serve =
        async |data: &Path| Process::serve(&[("COVERDESK_DATA_DIR", data.to_str().unwrap())]).await;
    let (mut server, anyone) = serve(&old).await;
    let admin =
        anyone.first_admin(&std::fs::read_to_string(old.join("database-url")).unwrap()).await;
    let insurer = admin.post("/benefit_providers", json!({ "name": "Konkan" })).await.created();
    let benefit = admin.benefit_of(&text(&insurer["id"]), json!({})).await;
    admin.post_bytes(&format!("/users/import?benefit_id={benefit}"), FAMILY).await.ok();
    let policy = admin.get("/insurance_policies").await.ok()["data"][0].take();
    let path = format!(
        "/users/{}/insurance_policies/{}",
        text(&policy["primary_user_id"]),
        text(&policy["id"])
    );
    let cash = json!({ "method": "cash", "amount": policy["premium_amounts"]["annual"] });
    admin.post(&format!("{path}/account/payments"), cash).await.created();
    admin.activate(&policy, json!({})).await;
    backed_up(&admin).await;
    assert_eq!(admin.get("/troubles").await.ok(), json!([]));
    assert!(server.stop_with(Signal::SIGTERM).await.success());

    // As if today's were still to be made, after twenty earlier days.
    let backups = old.join("backups");
    let [today] = names_in(&backups).try_into().unwrap();
    std::fs::rename(backups.join(&today), backups.join("by hand.dump")).unwrap();
    for day in 1..=20 {
        std::fs::write(backups.join(format!("coverdesk-2025-01-{day:02}.dump")), "").unwrap();
    }
    let (mut server, _) = serve(&old).await;
    eventually("the old backups to go", async || (names_in(&backups).len() == 15).then_some(()))
        .await;
    assert_eq!(names_in(&backups)[..2], ["by hand.dump", "coverdesk-2025-01-08.dump"]);
    server.stop_with(Signal::SIGTERM).await;

    let [file, key] =
        [backups.join(today), old.join("secret-key")].map(|path| path.display().to_string());
    output_of(&["restore", &file, "--key-file", &key, "--data-dir", new.to_str().unwrap()]).await;
    let (_server, anyone) = serve(&new).await;
    let admin = admin.at(&anyone.base_url);
    let certificate = pdf::text(&admin.get(&format!("{path}/certificate")).await.expect(200).bytes);
    assert!(certificate.contains("Meera Iyer"), "{certificate}");
    assert_eq!(admin.get(&format!("{path}/account")).await.ok()["due_amount"], 0);
    assert_eq!(admin.get("/troubles").await.ok()[0]["kind"], "on_hold");
    eventually("the release", async || {
        (admin.post("/hold/release", json!({})).await.status == 204).then_some(())
    })
    .await;
    assert_eq!(admin.get("/hold").await.ok()["holds"], json!([]));
}

#[tokio::test]
async fn a_backup_that_is_old_or_fails_is_shown() {
    let (url, folder) = (empty_database().await, tempfile::tempdir().unwrap());
    let (_server, anyone) = Process::serve(&[("DATABASE_URL", &url)]).await;
    let admin = anyone.first_admin(&url).await;
    let trouble =
        async || admin.get("/troubles").await.ok()[0]["detail"].as_str().map(str::to_owned);
    assert!(trouble().await.unwrap().starts_with("No backup has been made"));
    let file = folder.path().join("by hand");
    output_of(&["backup", file.to_str().unwrap(), "--database-url", &url]).await;
    assert_eq!(trouble().await, None);

    let pool = coverdesk::connection::connect(&url, 2).await.unwrap();
    sqlx::query("UPDATE installation SET backed_up_at = now() - interval '3 days 1 hour'")
        .execute(&pool)
        .await
        .unwrap();
    assert!(trouble().await.unwrap().starts_with("The last backup is 3 days old"));
    admin.patch("/backups", json!({ "kept_elsewhere": true })).await.ok();
    assert_eq!(trouble().await, None);

    let _daily =
        Process::serve(&[("DATABASE_URL", &url), ("COVERDESK_BACKUP_DIR", file.to_str().unwrap())])
            .await;
    eventually("the failure", async || {
        trouble().await.filter(|words| words.contains("failed: could not make"))
    })
    .await;
    output_of(&["backup", folder.path().join("another").to_str().unwrap(), "--database-url", &url])
        .await;
    assert!(trouble().await.unwrap().contains("failed"));
}

/// A `PATH` whose first folder has a program that gives this version and does nothing else.
fn path_with(folder: &Path, name: &str, version: u32, otherwise: &str) -> String {
    let script = format!(
        "#!/bin/sh\n[ \"$1\" = --version ] && echo '{name} (PostgreSQL) {version}.1' && exit\n{otherwise}\n"
    );
    std::fs::write(folder.join(name), script).unwrap();
    std::fs::set_permissions(folder.join(name), PermissionsExt::from_mode(0o755)).unwrap();
    format!("{}:{}", folder.display(), std::env::var("PATH").unwrap())
}

#[tokio::test]
async fn the_program_of_the_right_version_is_run_and_a_failed_restore_leaves_nothing() {
    let (app, folder) = (TestApp::start().await, tempfile::tempdir().unwrap());
    let (file, data) =
        (folder.path().join("backup").display().to_string(), folder.path().join("data"));
    for version in [9, 99] {
        _ = std::fs::remove_file(&file);
        let mut backup = coverdesk(&["backup", &file, "--database-url", &app.database_url]);
        backup.env("PATH", path_with(folder.path(), "pg_dump", version, "exit 1"));
        assert!(finish(backup, "").await.status.success());
    }

    let restore = || coverdesk(&["restore", &file, "--data-dir", data.to_str().unwrap()]);
    let mut from_the_future = restore();
    let listing = "[ \"$1\" = --list ] && echo '; Dumped by pg_dump version: 99.1'";
    from_the_future.env("PATH", path_with(folder.path(), "pg_restore", 99, listing));
    assert!(failure_of(from_the_future).await.contains("Restore into PostgreSQL 99 or later"));
    assert!(!data.join("postgres").exists());
    assert!(finish(restore(), "").await.status.success());
}

#[test]
fn the_compose_file_passes_every_setting_on_and_has_a_place_for_backups() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(
        concat!(env!("CARGO_MANIFEST_DIR"), "/deploy/compose.yaml"),
        folder.path().join("compose.yaml"),
    )
    .unwrap();
    let settings =
        "POSTGRES_PASSWORD=a\nCOVERDESK_SECRET_KEY=b\nRAZORPAY_KEY_ID=c\nCOVERDESK_SMTP_URL=d\n";
    std::fs::write(folder.path().join(".env"), settings).unwrap();
    let output = Command::new("docker-compose")
        .args(["-f", "compose.yaml", "config"])
        .current_dir(&folder)
        .output()
        .expect("run scripts/setup");
    let config = String::from_utf8(output.stdout).unwrap();
    for expected in
        ["RAZORPAY_KEY_ID: c", "COVERDESK_SMTP_URL: d", "COVERDESK_BACKUP_DIR: /backups"]
    {
        assert!(config.contains(expected), "{config}{:?}", String::from_utf8(output.stderr));
    }
}

#[tokio::test]
async fn a_service_with_no_home_folder_has_postgresql_in_its_cache_folder() {
    assert!(
        include_str!("../../../deploy/coverdesk.service").contains("\nCacheDirectory=coverdesk\n")
    );
    let cache = tempfile::tempdir().unwrap();
    let programs = cache.path().join("postgresql/99.1/bin");
    std::fs::create_dir_all(&programs).unwrap();
    path_with(&programs, "pg_restore", 99, "exit 1");
    let file = programs.join("pg_restore");
    let mut restore = coverdesk(&["restore", file.to_str().unwrap()]);
    restore.env_remove("HOME").env("CACHE_DIRECTORY", cache.path()).current_dir(&cache);
    assert!(failure_of(restore).await.contains("pg_restore 99, the newest here"));
}
