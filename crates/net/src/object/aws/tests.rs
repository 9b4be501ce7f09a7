//! These compute addresses, and contact none.

use super::*;

const MINIO: &str = "http://minio.test:9000/graphs/k";

fn settings(
    variables: &[(&str, &str)],
    config: &str,
    credentials: &str,
) -> Result<Settings, Error> {
    let home = tempfile::tempdir().unwrap();
    std::fs::create_dir(home.path().join(".aws")).unwrap();
    std::fs::write(home.path().join(".aws/config"), config).unwrap();
    std::fs::write(home.path().join(".aws/credentials"), credentials).unwrap();
    Settings::find(&Environment::made_up(variables, Some(home.path())))
}

fn url(variables: &[(&str, &str)], config: &str) -> String {
    let credentials = "[work]\naws_access_key_id=a\naws_secret_access_key=b";
    settings(variables, config, credentials).unwrap().url("graphs", "k")
}

fn refusal(variables: &[(&str, &str)], config: &str, credentials: &str) -> String {
    settings(variables, config, credentials).err().expect("a refusal").to_string()
}

#[test]
fn an_endpoint_is_found_however_the_config_spells_it() {
    for config in [
        "[default]\nservices = m\n[services m]\nsqs =\n  endpoint_url = x\ns3 =\n  endpoint_url = URL",
        "[default]\nendpoint_url = x\nservices = m\n[services m]\ns3 =\n\tendpoint_url=URL",
        "[default]\nendpoint_url = URL\nsqs =\n  endpoint_url = x",
        "[default]\nsqs =\n  endpoint_url = x\nendpoint_url = URL",
        "[default]\ns3 =\n  endpoint_url = URL",
        "[profile default]\nendpoint_url = URL",
        "[profile  \"default\"]\nendpoint_url = URL",
        "[default]\nuse_fips_endpoint = true\nendpoint_url = URL",
        "[default]\nENDPOINT_URL = URL/",
        "[default] # MinIO [local]\r\n  endpoint_url: URL\r\n  region: r\r\n",
        "[DEFAULT]\nendpoint_url = URL\n[default]",
        "\u{feff}[default]\nendpoint_url = URL",
    ] {
        let config = config.replace(" URL", " http://minio.test:9000");
        assert_eq!(url(&[], &config.replace("=URL", "=http://minio.test:9000")), MINIO, "{config}");
    }
}

#[test]
fn variables_choose_the_profile_and_the_file() {
    let config = "[profile work]\nendpoint_url = http://minio.test:9000";
    assert_eq!(url(&[("AWS_PROFILE", "work")], config), MINIO);
    assert_eq!(url(&[("AWS_DEFAULT_PROFILE", "work")], config), MINIO);
    for file in ["~/.aws/config", "~/$FOLDER/config", "~/${FOLDER}/config"] {
        let variables = [("AWS_PROFILE", "work"), ("AWS_CONFIG_FILE", file), ("FOLDER", ".aws")];
        assert_eq!(url(&variables, config), MINIO);
    }
    let ignoring = [("AWS_PROFILE", "work"), ("AWS_IGNORE_CONFIGURED_ENDPOINT_URLS", "True")];
    assert_eq!(url(&ignoring, config), "https://graphs.s3.us-east-1.amazonaws.com/k");
}

#[test]
fn the_host_follows_the_region_and_the_style() {
    for (config, expected) in [
        ("region=eu-west-1", "https://graphs.s3.eu-west-1.amazonaws.com/k"),
        ("region=cn-north-1", "https://graphs.s3.cn-north-1.amazonaws.com.cn/k"),
        ("region=us-isob-east-1", "https://graphs.s3.us-isob-east-1.sc2s.sgov.gov/k"),
        ("use_fips_endpoint=true", "https://graphs.s3-fips.us-east-1.amazonaws.com/k"),
        ("use_dualstack_endpoint=true", "https://graphs.s3.dualstack.us-east-1.amazonaws.com/k"),
        ("s3=\n addressing_style=path", "https://s3.us-east-1.amazonaws.com/graphs/k"),
        ("endpoint_url=https://o.test\ns3=\n addressing_style=virtual", "https://graphs.o.test/k"),
    ] {
        assert_eq!(url(&[], &format!("[default]\n{config}")), expected);
    }
    for bucket in ["a.b", "Old_Style"] {
        let expected = format!("https://s3.us-east-1.amazonaws.com/{bucket}/k");
        assert_eq!(settings(&[], "", "").unwrap().url(bucket, "k"), expected);
    }
}

#[test]
fn keys_come_from_one_place() {
    let config = "[default]\naws_access_key_id=c\naws_secret_access_key=d\naws_session_token=old\n\
                  ca_bundle=ours.pem";
    let credentials = "[default]\nAWS_ACCESS_KEY_ID=a\nAWS_SECRET_ACCESS_KEY=b";
    let found = settings(&[], config, credentials).unwrap();
    let keys = found.keys.unwrap();
    assert_eq!((&*keys.id, &*keys.secret, keys.token), ("a", "b", None));
    assert_eq!(found.authorities, Some("ours.pem".into()));
}

#[test]
fn what_cannot_be_honoured_is_refused() {
    let keys = "[default]\naws_access_key_id=a\naws_secret_access_key=b";
    for (config, cause) in [
        ("[default]\nservices = m", "[services m]"),
        ("[default]\nservices = m\n[services m]\ns3 =\nendpoint_url = x", "indent"),
        ("[default]\nendpoint_url", "line 2"),
        ("[default]\nregion = a\nregion = b", "line 3"),
        ("[default]\nrole_arn = reader\nsource_profile = default", "a role"),
    ] {
        assert!(refusal(&[], config, keys).contains(cause), "{config}");
    }
    let half = [("AWS_ACCESS_KEY_ID", "a")];
    assert!(refusal(&half, "", keys).contains("no AWS_SECRET_ACCESS_KEY"));
    let misspelt = [half[0], ("AWS_SECRET_ACCESS_KEY", "b"), ("AWS_PROFILE", "wrok")];
    assert!(refusal(&misspelt, "", keys).contains("no AWS profile"));
}
