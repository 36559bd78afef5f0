-- There are no foreign keys: DuckDB cannot cascade or update through them.
-- store/erasing.py lists which table hangs on which.

CREATE SEQUENCE ids;

CREATE TABLE facts (key TEXT NOT NULL, value TEXT NOT NULL);

CREATE TABLE patients (
    patient_id BIGINT NOT NULL,
    code TEXT NOT NULL,       -- the clinic's id
    pseudonym TEXT NOT NULL,  -- random; stands for the patient in links, the audit log and exports
    name TEXT NOT NULL,
    birth_date DATE,
    sex TEXT
);

CREATE TABLE surgeries (
    surgery_id BIGINT NOT NULL,
    patient_id BIGINT NOT NULL,
    operated_side TEXT,
    surgery_date DATE,
    surgeon TEXT NOT NULL
);

CREATE TABLE visits (
    visit_id BIGINT NOT NULL,
    surgery_id BIGINT NOT NULL,
    label TEXT NOT NULL,
    visit_date DATE,
    analysis_id BIGINT        -- the one that is shown
);

-- Lets an import that was interrupted just after its commit know that it is done.
CREATE TABLE imports (import_key TEXT NOT NULL, visit_id BIGINT NOT NULL);

CREATE TABLE recordings (
    visit_id BIGINT NOT NULL,
    site TEXT NOT NULL,
    sha256 TEXT NOT NULL,     -- also the file's name under raw/
    file_name TEXT NOT NULL,
    sensor TEXT,
    hints TEXT NOT NULL,      -- JSON
    info TEXT NOT NULL        -- JSON
);

CREATE TABLE analyses (
    analysis_id BIGINT NOT NULL,
    visit_id BIGINT NOT NULL,
    created_at TIMESTAMP NOT NULL,
    quality TEXT NOT NULL,
    caution TEXT NOT NULL,    -- the warnings that change what the numbers mean, one a line
    method TEXT NOT NULL,     -- visits are compared only where this is the same
    simulated BOOLEAN NOT NULL,
    summary TEXT NOT NULL     -- JSON
);

CREATE TABLE metrics (
    analysis_id BIGINT, metric TEXT, setting TEXT, side TEXT,
    value DOUBLE, sd DOUBLE, count BIGINT, se DOUBLE, days BIGINT, missing TEXT
);
CREATE TABLE daily (analysis_id BIGINT, metric TEXT, side TEXT, date DATE, value DOUBLE);
CREATE TABLE days (
    analysis_id BIGINT, side TEXT, date DATE, valid BOOLEAN,
    wear_hours DOUBLE, daytime_wear_hours DOUBLE, strides BIGINT, steps_per_day BIGINT,
    walking_minutes DOUBLE, static_minutes DOUBLE, running_minutes DOUBLE, cycling_minutes DOUBLE,
    stairs_up_minutes DOUBLE, stairs_down_minutes DOUBLE, other_minutes DOUBLE,
    walks_under_10s BIGINT, walks_10_to_30s BIGINT, walks_30_to_60s BIGINT, walks_over_60s BIGINT,
    enmo DOUBLE, active_minutes DOUBLE
);
CREATE TABLE hours (
    analysis_id BIGINT, side TEXT, date DATE, hour INTEGER,
    wear_minutes DOUBLE, walking_minutes DOUBLE
);
CREATE TABLE waveforms (
    analysis_id BIGINT, side TEXT, setting TEXT, signal TEXT, percent INTEGER,
    mean DOUBLE, sd DOUBLE, strides BIGINT
);
CREATE TABLE histogram (
    analysis_id BIGINT, side TEXT, setting TEXT, stride_time_s DOUBLE, strides BIGINT
);
CREATE TABLE bouts (analysis_id BIGINT, side TEXT, start_s DOUBLE, end_s DOUBLE);
CREATE TABLE events (analysis_id BIGINT, side TEXT, kind TEXT, time_s DOUBLE);
CREATE TABLE strides (
    analysis_id BIGINT, side TEXT, start_s DOUBLE, final_contact_s DOUBLE, end_s DOUBLE,
    stride_time_s FLOAT, stance_time_s FLOAT, swing_time_s FLOAT, peak_swing_velocity_dps FLOAT,
    stride_length_m FLOAT, speed_mps FLOAT, setting TEXT, rejected TEXT,
    step_time_s FLOAT, single_support_s FLOAT, double_support_s FLOAT,
    peak_acceleration_g FLOAT, peak_frontal_acceleration_g FLOAT, turn_deg FLOAT,
    bout_duration_s FLOAT, paired BOOLEAN, gyro_clipped BOOLEAN, acc_clipped BOOLEAN
);

-- The gait signature: each leg's sampled strides as a NumPy .npz, and what they showed.
CREATE TABLE patterns (analysis_id BIGINT, side TEXT, arrays BLOB);
CREATE TABLE signatures (
    visit_id BIGINT, side TEXT, outside_pct DOUBLE, held_out_pct DOUBLE, strides BIGINT,
    missing TEXT, differences TEXT
);

CREATE TABLE lab_trials (
    trial_id BIGINT NOT NULL,
    visit_id BIGINT NOT NULL,
    sha256 TEXT NOT NULL,
    file_name TEXT NOT NULL,
    summary TEXT NOT NULL     -- JSON
);
CREATE TABLE lab_strides (
    trial_id BIGINT, side TEXT, start_s DOUBLE, final_contact_s DOUBLE, end_s DOUBLE,
    stride_time_s DOUBLE, stance_time_s DOUBLE, swing_time_s DOUBLE, stride_length_m DOUBLE,
    speed_mps DOUBLE, peak_swing_velocity_dps DOUBLE, peak_knee_flexion_deg DOUBLE,
    knee_flexion_excursion_deg DOUBLE, knee_frontal_excursion_deg DOUBLE
);
CREATE TABLE lab_waveforms (
    trial_id BIGINT, side TEXT, signal TEXT, percent INTEGER, mean DOUBLE, sd DOUBLE, strides BIGINT
);
-- Over all of a visit's trials.
CREATE TABLE lab_metrics (
    visit_id BIGINT, metric TEXT, setting TEXT, side TEXT,
    value DOUBLE, sd DOUBLE, count BIGINT, se DOUBLE, days BIGINT, missing TEXT
);

CREATE TABLE answers (
    patient_id BIGINT NOT NULL,
    surgery_id BIGINT,        -- the knee; empty for a score of the person, such as PHQ-8
    date DATE NOT NULL,
    metric TEXT NOT NULL,
    value DOUBLE NOT NULL
);

CREATE TABLE notes (
    note_id BIGINT NOT NULL,
    patient_id BIGINT NOT NULL,
    date DATE NOT NULL,
    author TEXT NOT NULL,
    text TEXT NOT NULL
);
