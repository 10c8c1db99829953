-- A machine that only its own files describe is not thereby in the user's register.
CREATE TABLE device_lines AS
    FROM machines_lines WHERE list_contains(json_keys(attributes), $device_attribute);
CREATE VIEW register_lines AS FROM machines_lines ANTI JOIN device_lines USING (row_key);
