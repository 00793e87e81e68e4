// The ranges span those of Quaternius's Universal Animation Library (CC0), measured on its hips, chest and
// head.

#include "host/motion/game_actions.h"

#include <numbers>

namespace lissom {
namespace {

constexpr double kPi = std::numbers::pi;

/// In degrees. A positive pitch leans forwards.
Quaternion attitude(double pitch, double yaw, double roll) {
  constexpr double kRadians = kPi / 180;
  return compose(from_rotation_vector({0, yaw * kRadians, 0}),
                 from_rotation_vector({pitch * kRadians, 0, roll * kRadians}));
}

double either_way(Random& random, double low, double high) {
  const double size = random.uniform(low, high);
  return random.below(2) == 0 ? size : -size;
}

/// Rises to 1 a third of the way through, and returns more slowly.
double pulse(double share) {
  const double s = std::clamp(share, 0.0, 1.0);
  return std::pow(6.75 * s * (1 - s) * (1 - s), 2);
}

/// From a walk to a sprint, upright or crouched. The trunk bobs twice in a cycle, and sways and twists once.
Action gait_up_to(double fastest, Random& random) {
  const bool crouched = random.below(5) == 0;
  const double pace = random.uniform(0, crouched ? 0.3 : fastest);
  const double rate = 2 * kPi / (std::lerp(1.35, 0.65, std::sqrt(pace)) * random.uniform(0.9, 1.1));
  const double bob = std::min(0.12, std::lerp(2.0, 40.0, pace) * random.uniform(0.5, 1) / (4 * rate * rate));
  const double drop = crouched ? random.uniform(0.3, 0.6) : 0.1 * pace;
  const double lean = crouched ? random.uniform(20, 65) : random.uniform(-5, 10 + 30 * pace);
  const double sway = random.uniform(0.01, 0.04), nod = random.uniform(0, 2 + 5 * pace),
               twist = random.uniform(2, 8 + 25 * pace), rock = random.uniform(1, 8);
  const double lag = random.uniform(0, 2 * kPi), speed = std::lerp(0.8, 6.0, pace);
  const double bearing = random.below(4) == 0 ? random.uniform(-kPi, kPi) : 0;
  const double curve = random.below(2) == 0 ? random.uniform(-2, 2) : 0;
  return {.seconds = random.uniform(1.2, 3), .at = [=](double t) {
            const double phase = rate * t;
            const double footfalls =
                std::cos(2 * phase) + 0.1 * std::cos(4 * phase);  // sharper on the ground than in the air
            return Moment{.offset = {sway * std::sin(phase), -drop - bob * footfalls,
                                     0.2 * bob * std::sin(2 * phase + lag)},
                          .rotation = attitude(lean + nod * std::sin(2 * phase + lag),
                                               twist * std::cos(phase), rock * std::sin(phase + lag)),
                          .velocity = {speed * std::sin(bearing), 0, speed * std::cos(bearing)},
                          .turn_rate = curve};
          }};
}

Action gait(Random& random) { return gait_up_to(1, random); }
Action walk(Random& random) { return gait_up_to(0.3, random); }

Action turn(Random& random) {
  const double angle = either_way(random, 1, kPi), seconds = random.uniform(0.45, 0.9);
  return {.seconds = seconds, .at = [=](double t) {
            const double s = std::min(t / seconds, 1.0);
            return Moment{.turn_rate = 6 * s * (1 - s) * angle / seconds};
          }};
}

/// A dip, a free flight, and a dip that takes up the landing.
Action jump(Random& random) {
  constexpr double kGravity = 9.81;
  const double crouching = random.uniform(0.3, 0.55), flight = random.uniform(0.4, 0.9),
               landing = random.uniform(0.25, 0.8);
  const double lift = kGravity * flight / 2, lean = random.uniform(40, 110);  // degrees for each metre of dip
  const double speed = std::max(0.0, random.uniform(-2, 4));
  return {.seconds = crouching + flight + landing, .at = [=](double t) {
            const auto dip = [&](double share, double seconds) {
              return -lift * seconds * share * share * (1 - share);
            };
            const double airborne = t - crouching;
            double height = airborne * (lift - kGravity * airborne / 2);
            if (airborne < 0) height = dip(t / crouching, crouching);
            if (airborne > flight) height = dip(std::max(0.0, 1 - (airborne - flight) / landing), landing);
            // A lean that followed the height itself would stop dead at take-off.
            const double bend = airborne < 0 ? pulse(1 - t / crouching) * crouching
                                             : pulse((airborne - flight) / landing) * landing;
            return Moment{.offset = {0, height, 0},
                          .rotation = attitude(0.15 * lean * lift * bend, 0, 0),
                          .velocity = {0, 0, speed}};
          }};
}

Action hit(Random& random) {
  const double seconds = random.uniform(0.3, 0.6), reach = random.uniform(0.02, 0.1),
               angle = random.uniform(10, 45), twist = random.uniform(-30, 30);
  const double bearing = random.uniform(-kPi, kPi), delay = random.uniform(0.1, 0.3);
  return {.seconds = delay + seconds, .at = [=](double t) {
            const double felt = pulse((t - delay) / seconds);
            const double x = felt * std::sin(bearing), z = felt * std::cos(bearing);
            return Moment{.offset = {reach * x, 0, reach * z},
                          .rotation = attitude(angle * z, twist * felt, -angle * x)};
          }};
}

/// A wind-up, then a blow that twists the other way and may lunge.
Action attack(Random& random) {
  const double windup = random.uniform(0.25, 0.5), blow = random.uniform(0.4, 1),
               twist = either_way(random, 25, 80);
  const double lean = random.uniform(0, 55), drop = blow * random.uniform(0, 0.4),
               roll = random.uniform(-35, 35), lunge = std::max(0.0, random.uniform(-2, 4));
  return {.seconds = windup + blow, .at = [=](double t) {
            const double struck = pulse((t - windup) / blow);
            const double wound = smooth_step(t / windup) - smooth_step(3 * (t - windup) / blow);
            return Moment{.offset = {0, -drop * struck, 0},
                          .rotation = attitude(lean * struck, twist * (struck - 0.4 * wound), roll * struck),
                          .velocity = {0, 0, lunge * struck}};
          }};
}

/// Head over heels, or about any other level axis.
Action roll(Random& random) {
  constexpr double kRunUp = 0.2;  // s
  const double seconds = random.uniform(0.6, 1), drop = random.uniform(0.4, 0.7),
               speed = random.uniform(2, 4.5);
  const double slant = random.below(2) == 0 ? 0 : random.uniform(-kPi, kPi);
  return {.seconds = kRunUp + seconds, .at = [=](double t) {
            const double angle = 2 * kPi * smooth_step((t - kRunUp) / seconds);
            return Moment{
                .offset = {0, -drop * std::pow(std::sin(kPi * std::min(t / (kRunUp + seconds), 1.0)), 2), 0},
                .rotation = from_rotation_vector({angle * std::cos(slant), 0, angle * std::sin(slant)}),
                .velocity = {0, 0, speed}};
          }};
}

/// Topples ever faster, and is stopped by the ground.
Action fall(Random& random) {
  const double toppling = random.uniform(0.45, 0.8), impact = random.uniform(0.1, 0.2),
               tilt = random.uniform(85, 100), drop = random.uniform(0.5, 0.85);
  const double bearing =
      (random.below(3) == 0 ? 0 : kPi) + (random.below(2) == 0 ? 0 : random.uniform(-1.5, 1.5));
  return {.seconds = toppling + impact + random.uniform(0.3, 0.8),
          .at =
              [=](double t) {
                const double whole = toppling + impact, left = std::max(0.0, whole - t);
                const double down =
                    t < toppling ? t * t / (toppling * whole) : 1 - left * left / (impact * whole);
                return Moment{.offset = {0, -drop * down, 0},
                              .rotation = attitude(tilt * down * std::cos(bearing), 0,
                                                   tilt * down * std::sin(bearing))};
              },
          .lies = true};
}

/// Swimming, crawling or bent over.
Action lie(Random& random) {
  const double tilt = random.uniform(60, 115), drop = random.uniform(0.2, 0.8),
               stroke = random.uniform(0, 25), period = random.uniform(1, 2);
  const double bearing = random.below(2) == 0 ? 0 : random.uniform(-1.2, 1.2);
  return {.seconds = random.uniform(1.2, 2),
          .at =
              [=](double t) {
                const Quaternion twist = attitude(0, stroke * std::sin(2 * kPi * t / period), 0);
                return Moment{.offset = {0, -drop, 0},
                              .rotation = compose(
                                  attitude(tilt * std::cos(bearing), 0, tilt * std::sin(bearing)), twist)};
              },
          .lies = true};
}

}  // namespace

Action stand(Random& random) {
  const double period = random.uniform(1.5, 3), pitch = random.uniform(-25, 25),
               yaw = random.uniform(-50, 50), roll = random.uniform(-15, 15);
  const double life = random.below(3) == 0 ? 0 : 1;  // a model must know stillness too
  return {.seconds = random.uniform(0.8, 2), .at = [=](double t) {
            const double wave = life * std::sin(2 * kPi * t / period);
            return Moment{.offset = {0.02 * wave, 0, 0},
                          .rotation = attitude(pitch * wave * wave, yaw * wave, roll * wave)};
          }};
}

Action pick_calm_action(Random& random) {
  constexpr std::array kByShare{stand, stand, walk, walk, turn};
  return kByShare[random.below(kByShare.size())](random);
}

Action pick_hard_action(Random& random) {
  constexpr std::array kByShare{stand, gait, gait, jump, attack, attack, roll, roll, roll, fall};
  return kByShare[random.below(kByShare.size())](random);
}

Action pick_action(Random& random) {
  constexpr std::array kByShare{stand, stand, gait, gait, gait,   gait,   gait,   gait, turn, turn, jump,
                                jump,  hit,   hit,  hit,  attack, attack, attack, roll, roll, fall, lie};
  return kByShare[random.below(kByShare.size())](random);
}

}  // namespace lissom
