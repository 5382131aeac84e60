river_poker: {noa: {}, noa+: {}, npcfr: {}, npcfr+: {}, snpcfr: {}, snpcfr+: {}}
rock_paper_scissors: {noa: {}, noa+: {}, npcfr: {}, npcfr+: {}, snpcfr: {}, snpcfr+: {}}
